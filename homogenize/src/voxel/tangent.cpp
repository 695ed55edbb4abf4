#include "voxel/tangent.hpp"

#include "core/invariant.hpp"
#include "voxel/green.hpp"

namespace heddle {
namespace {

/// The terms include the voxel's weight, so that the forces are per volume.
template <class Real, Terms terms>
class StoredTangent final : public VoxelTangent, public Tangent<Real> {
  static constexpr int count = term_count(terms);
  static constexpr bool symmetric = terms != Terms::general;
  static constexpr bool factored = terms == Terms::factored;
  /// The form in which it holds a whole 9 x 9 tangent.
  static constexpr Terms whole = symmetric ? Terms::symmetric : Terms::general;
  using Block = Eigen::Matrix<Real, Layout::block, count>;

 public:
  explicit StoredTangent(const TestGrid& grid)
      : grid_(grid), layout_(grid.layout), operator_(grid.blank<Real>(terms)) {}

  TangentFormat format() const override { return {terms, std::is_same_v<Real, float>}; }
  AnyTangent action() const override { return this; }

  void set_reference(const VoxelModuli& reference) override {
    Eigen::VectorXd packed(term_count(whole));
    pack<1>(symmetric_part(reference.tangent), reference.hourglass, packed.data());
    green_.emplace(VoxelOperator<Real>{layout_, whole, grid_.hourglass}, packed, grid_.mesh.model);
  }

  void store(std::size_t row, int i, const Matrix9& tangent, double hourglass) override {
    invariant(!factored, "a whole tangent has room");
    pack<Layout::block>(tangent, hourglass, grid_.terms_of(operator_, row, i));
  }

  void store(std::size_t row, int i, const Piola& response, double hourglass) override {
    if constexpr (factored) {
      pack_factors(response, hourglass, grid_.terms_of(operator_, row, i));
    } else {
      store(row, i, response.nominal_tangent(), hourglass);
    }
  }

  VoxelModuli mean() const override {
    Eigen::Matrix<double, 1, count> sum = Eigen::Matrix<double, 1, count>::Zero();
    const std::size_t per_plane = std::size_t{1} * layout_.ny * layout_.blocks;
    for (std::size_t block = layout_.first * per_plane; block < layout_.end * per_plane; ++block)
      sum += Block::Map(&operator_.blocks[block * Block::SizeAtCompileTime])
                 .colwise()
                 .sum()
                 .template cast<double>();
    grid_.mesh.ranks->add_up({sum.data(), count});
    sum /= grid_.weight * grid_.mesh.all_voxels();
    VoxelModuli moduli{.hourglass = sum[count - 1]};
    if constexpr (factored) {
      Piola unloaded{.f = grid_.from_grid, .finite = false};
      Matrix6& tangent = unloaded.second.tangent;
      for (int i = 0, t = 0; i < 6; ++i) {
        for (int j = i; j < 6; ++j, ++t) tangent(i, j) = tangent(j, i) = sum[t];
      }
      moduli.tangent = unloaded.nominal_tangent();
    } else {
      for (int k = 0; k < 81; ++k) moduli.tangent(k) = sum[tangent_term(terms, k % 9, k / 9)];
    }
    return moduli;
  }

  void symmetrize(double share, std::span<const float> stresses) override {
    const Eigen::Matrix3<Real> metric =
        (share * grid_.weight * grid_.to_grid * grid_.to_grid.transpose()).template cast<Real>();
#pragma omp parallel for
    for (std::size_t number = 0; number < operator_.block.size(); ++number) {
      const int first = static_cast<int>(number % layout_.blocks) * Layout::block;
      Lanes norms = Lanes::Zero();
      std::copy_n(&stresses[number / layout_.blocks * layout_.nx + first],
                  std::min(Layout::block, layout_.nx - first), norms.data());
      symmetrize_block(Block::Map(operator_.terms_of(number, 0)), norms, metric);
    }
  }

  MacroVector times(const Nodal<Real>& change, const MacroVector& strain,
                    Nodal<Real>& forces) const override {
    if (!strain.isZero(0)) {
      const RowTensors gradients = grid_.gradients(strain);
      operator_.apply(change.data(), forces.data(), &gradients, &sums_);
    } else {
      operator_.apply(change.data(), forces.data(), nullptr, &sums_);
    }
    return grid_.macro_forces(sums_);
  }

  void precondition(const Nodal<Real>& force, Nodal<Real>& displacement) const override {
    Real* values = displacement.data();
    green_->solve(force.data(), values, [](int) {});
    green_->deliver(values, [&](int k, const Real* plane) {
      std::copy_n(plane, layout_.plane, values + k * layout_.plane);
      wrap_plane(layout_, values + k * layout_.plane);
    });
    if (layout_.first == layout_.end) std::fill_n(values, layout_.size, Real{0});
    fill_halo(layout_, values);
  }

 private:
  using Lanes = Eigen::Matrix<Real, Layout::block, 1>;

  template <int stride, class Term>
  void pack(const Matrix9& tangent, double hourglass, Term* first) const {
    const double weight = grid_.weight;
#pragma GCC unroll 9
    for (int j = 0; j < 9; ++j) {
#pragma GCC unroll 9
      for (int i = 0; i < 9; ++i) {
        if (symmetric && i > j) continue;
        first[stride * tangent_term(whole, i, j)] = static_cast<Term>(weight * tangent(i, j));
      }
    }
    first[stride * (term_count(whole) - 1)] = static_cast<Term>(weight * hourglass);
  }

  void pack_factors(const Piola& response, double hourglass, Real* first) const {
    const double weight = grid_.weight;
    const auto set = [first](int term, double value) {
      first[term * Layout::block] = static_cast<Real>(value);
    };
    int term = 0;
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i) {
#pragma GCC unroll 6
      for (int j = i; j < 6; ++j) set(term++, weight * response.second.tangent(j, i));
      set(factored_stress + i, response.finite ? weight * response.second.stress[i] : 0);
    }
#pragma GCC unroll 9
    for (int k = 0; k < 9; ++k) set(factored_deformation + k, response.f(k));
    set(count - 1, weight * hourglass);
  }

  static void symmetrize_block(Eigen::Map<Block> block, const Lanes& norms,
                               const Eigen::Matrix3<Real>& metric) {
    if constexpr (factored) {
      block.template middleCols<6>(factored_stress) += norms * stress_vector(metric).transpose();
      return;
    }
    for (int j = 0; j < 9; ++j) {
      for (int i = 0; i <= j; ++i) {
        auto upper = block.col(tangent_term(terms, i, j));
        auto lower = block.col(tangent_term(terms, j, i));
        if (!symmetric) upper = (upper + lower) / 2;
        if (i % 3 == j % 3) upper += metric(i / 3, j / 3) * norms;
        if (!symmetric) lower = upper;
      }
    }
  }

  const TestGrid& grid_;
  const Layout& layout_;
  VoxelOperator<Real> operator_;
  std::optional<Green<Real>> green_;
  mutable RowTensors sums_;  ///< Room for times().
};

template <class Real>
std::unique_ptr<VoxelTangent> stored_tangent(const TestGrid& grid, Terms terms) {
  if (terms == Terms::general) return std::make_unique<StoredTangent<Real, Terms::general>>(grid);
  if (terms == Terms::factored) return std::make_unique<StoredTangent<Real, Terms::factored>>(grid);
  return std::make_unique<StoredTangent<Real, Terms::symmetric>>(grid);
}

}  // namespace

RowTensors TestGrid::gradients(const MacroVector& strain) const {
  RowTensors result(9, layout.rows());
  for (std::size_t row = 0; row < layout.rows(); ++row)
    Matrix3::Map(result.col(row).data()) =
        kinematics.gradient(strain, position_of(row)) * from_grid;
  return result;
}

MacroVector TestGrid::macro_forces(const RowTensors& stresses) const {
  MacroVector forces = MacroVector::Zero();
  const auto add = [&](const Vector9& stress, std::size_t row) {
    kinematics.add_work(Matrix3(stress.data()) * from_grid.transpose(), position_of(row), forces);
  };
  const bool is_uniform = mesh.model != Model::beam && !kinematics.bends();
  if (is_uniform) {
    add(stresses.rowwise().sum(), 0);
  } else {
    for (std::size_t row = 0; row < layout.rows(); ++row) add(stresses.col(row), row);
  }
  mesh.ranks->add_up({forces.data(), macro_components});
  return forces;
}

std::unique_ptr<VoxelTangent> voxel_tangent(const TestGrid& grid, TangentFormat format) {
  return format.single ? stored_tangent<float>(grid, format.terms)
                       : stored_tangent<double>(grid, format.terms);
}

}  // namespace heddle
