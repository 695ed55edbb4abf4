// One material point for each layer of each voxel. The hourglass modes are elastic, with a modulus
// that follows the secant shear modulus of the voxel's materials.
#include <atomic>
#include <utility>

#include "core/invariant.hpp"
#include "core/linear_algebra.hpp"
#include "nonlinear/continuum.hpp"
#include "nonlinear/stability.hpp"
#include "voxel/laminate.hpp"
#include "voxel/tangent.hpp"

namespace heddle {
namespace {

using Eigen::VectorXd;

/// The secant modulus passes through zero as a yielded voxel unloads, but its hourglass modes need
/// some stiffness. This share of the virgin one allows for a thousandfold relaxation.
constexpr double least_hourglass_share = 1e-3;

/// What the hourglass modulus needs of a phase's unloaded material.
struct VirginPhase {
  Matrix6 compliance = Matrix6::Zero();
  double shear_modulus = 0;
};

bool suits_single_precision(const std::vector<Phase>& phases) {
  double softest = INFINITY;
  double stiffest = 0;
  for (const Phase& phase : phases) {
    if (phase.is_void()) continue;
    const VectorXd moduli = eigenvalues(phase.stiffness);
    softest = std::min(softest, moduli.minCoeff());
    stiffest = std::max(stiffest, moduli.maxCoeff());
  }
  return stiffest <= newton::most_single_contrast * softest;
}

/// Corner values times centre_gradient(), without the multiplications.
Matrix3 gradient_at_centre(const Eigen::Matrix<double, 3, 8>& u) {
  Matrix3 gradient;
#pragma GCC unroll 3
  for (int c = 0; c < 3; ++c) {
    const double a = u(c, 7) - u(c, 0);  // along the four diagonals
    const double b = u(c, 6) - u(c, 1);
    const double d = u(c, 5) - u(c, 2);
    const double e = u(c, 4) - u(c, 3);
    gradient(c, 0) = (a - b + d - e) / 4;
    gradient(c, 1) = (a + b - d - e) / 4;
    gradient(c, 2) = (a + b + d + e) / 4;
  }
  return gradient;
}

class VoxelContinuum final : public Continuum {
 public:
  VoxelContinuum(VoxelMesh mesh, const Laws& laws, const MacroKinematics& kinematics)
      : Continuum(kinematics, *mesh.ranks, TestGrid::frame_of(mesh)),
        mesh_(std::move(mesh)),
        grid_{mesh_, Continuum::kinematics()},
        layout_(grid_.layout),
        stress_norms_(mesh_.voxels.size()) {
    invariant(mesh_.model == kinematics.model(), "the mesh is of the tested model");
    std::vector<Phase> phases;
    for (const Material* law : laws)
      phases.push_back(law == nullptr ? Phase{} : Phase{stiffness(*law)});
    for (const Phase& phase : phases) {
      VirginPhase& virgin = virgin_phases_.emplace_back();
      if (phase.is_void()) continue;
      virgin = {inverse(phase.stiffness), VoxelStiffness{phase.stiffness}.shear_modulus()};
    }
    format_.single = suits_single_precision(phases);
    virgin_moduli_.resize(mesh_.fillings.size());
#pragma omp parallel for schedule(static, 64)
    for (std::size_t filling = 0; filling < mesh_.fillings.size(); ++filling)
      virgin_moduli_[filling] = stiffness_of(mesh_.fillings[filling], phases).shear_modulus();
    add_points(laws);
    if (!team().any(!jumps_.empty())) format_.terms = Terms::factored;
  }

  Eigen::Index fluctuations() const override { return layout_.size; }
  double over_all_fluctuations(double own) const override { return team().sum(own); }
  bool is_known_symmetric() const override { return symmetric_; }
  Preconditioner preconditioner() const override { return Preconditioner::reference; }
  const Condensation& condensation() const override { return condensation_; }

  /// The hourglass moduli are those of the first guess. Were they to change with every iterate, the
  /// tangent would not be the derivative of the forces.
  void start_increment() override { updates_hourglass_ = points().has_history(); }

  bool evaluate(const VectorXd& unknowns, const MacroVector& strain, double dt,
                VectorXd& forces) override {
    const RowTensors gradients = grid_.gradients(strain);
    if (!evaluate_voxels(unknowns, gradients, dt, forces)) return false;
    if (symmetric_ || format_.terms == Terms::general) return true;
    format_.terms = Terms::general;
    return evaluate_voxels(unknowns, gradients, dt, forces);
  }

  bool linearize(const VectorXd& unknowns, const MacroVector& strain) override {
    const std::vector<Vector3> jumps = jumps_;
    const TangentFormat format = format_;
    format_.single = false;
    const bool sound = Continuum::linearize(unknowns, strain);
    format_ = format;
    jumps_ = jumps;
    jumps_before_ = jumps;
    return sound;
  }

  AnyTangent tangent() const override { return tangent_->action(); }
  bool raise_precision() override { return std::exchange(format_.single, false); }
  void symmetrize(double share) override { tangent_->symmetrize(share, stress_norms_); }

  VectorXd random_load() const override {
    VectorXd forces;
    const VectorXd at_rest = evaluated(VectorXd::Zero(layout_.size));
    assemble(at_rest, forces, [&](const Place& at) -> Matrix3 {
      Matrix3 f = Matrix3::Zero();
      for_solid_layers(at.voxel, [&](const Layer& layer, std::size_t point) {
        f += layer.fraction * points().deformation(point);
      });
      const Vector3 place(at.i, at.j, mesh_.layer_of(at.k));
      return f * random_stress(place) * grid_.to_grid.transpose();
    });
    return forces;
  }

  bool refactorize() override {
    if (reference_) return true;
    reference_ = tangent_->mean();
    tangent_->set_reference(*reference_);
    const auto condense = [&]<class Real>(const Tangent<Real>* action) {
      const Nodal<Real> at_rest = evaluated(Nodal<Real>::Zero(layout_.size));
      Nodal<Real> forces(layout_.size);
      for (const int k : kinematics().active())
        condensation_.stiffness.col(k) = action->times(at_rest, MacroVector::Unit(k), forces);
    };
    std::visit(condense, tangent());
    return true;
  }

  std::optional<std::string> fields() const override {
    std::vector<std::size_t> voxel_of;
    const Mesh elements = to_elements(mesh_, voxel_of);
    return vtu_file(elements, points().fields(voxel_of.size()));
  }

 private:
  struct Voxel {
    std::uint32_t first_point;
    std::uint32_t first_jump;  ///< If it has layers.
    double hourglass_modulus;
  };

  struct Place {
    std::size_t voxel, row;
    int i, j, k;
  };

  const Filling& filling_of(std::size_t voxel) const { return mesh_.fillings[mesh_.voxels[voxel]]; }
  int points_in(std::size_t voxel) const {
    return static_cast<int>(voxels_[voxel + 1].first_point - voxels_[voxel].first_point);
  }

  /// Calls `visit(layer, point)`.
  template <class Visit>
  void for_solid_layers(std::size_t voxel, const Visit& visit) const {
    const Filling& filling = filling_of(voxel);
    std::size_t point = voxels_[voxel].first_point;
    for (const Layer& layer : std::span(filling.layers).first(filling.count)) {
      if (layer.phase != mesh_.void_phase) visit(layer, point++);
    }
  }

  void add_points(const Laws& laws) {
    std::size_t layers = 0;
    for (const std::uint32_t filling : mesh_.voxels) layers += mesh_.fillings[filling].count;
    trial_points().reserve(layers);
    voxels_.reserve(mesh_.voxels.size() + 1);
    std::uint32_t added = 0;
    std::size_t elements = 0;
    for (std::size_t voxel = 0; voxel < mesh_.voxels.size(); ++voxel) {
      const bool own = mesh_.owns(voxel / layout_.nx / layout_.ny);
      voxels_.push_back(
          {added, static_cast<std::uint32_t>(jumps_.size()), virgin_moduli_[mesh_.voxels[voxel]]});
      for_solid_layers(voxel, [&](const Layer& layer, std::size_t /*point*/) {
        trial_points().add(*laws[layer.phase]->law, layer.rotation(), own ? layer.fraction : 0,
                           elements);
        ++added;
        if (filling_of(voxel).count == 1) return;
        jumps_.emplace_back(Vector3::Zero());
        fractions_.push_back(layer.fraction);
      });
      if (own && added > voxels_.back().first_point) ++elements;
    }
    voxels_.push_back({added});
    jumps_before_ = jumps_;
  }

  /// Follows the secant shear modulus of the voxel's layers side by side.
  void update_hourglass_modulus(std::size_t voxel) {
    double secant = 0;
    double virgin = 0;
    for_solid_layers(voxel, [&](const Layer& layer, std::size_t point) {
      const VirginPhase& phase = virgin_phases_[layer.phase];
      const double modulus = layer.fraction * phase.shear_modulus;
      secant += modulus * points().elastic_share(point, phase.compliance);
      virgin += modulus;
    });
    const double share = std::max(least_hourglass_share, secant / virgin);
    voxels_[voxel].hourglass_modulus = share * virgin_moduli_[mesh_.voxels[voxel]];
  }

  /// Sets all forces: those of the hourglass modes, and of the stress on the grid's gradient that
  /// `stress_of` returns for the Place of each voxel that is not void.
  template <class StressOf>
  void assemble(const VectorXd& displacement, VectorXd& forces, const StressOf& stress_of) const {
    VoxelOperator<double> stresses = grid_.blank<double>(Terms::stress);
#pragma omp parallel for schedule(dynamic, 8)
    for (std::size_t row = 0; row < layout_.rows(); ++row) store_row(row, stress_of, stresses);
    if (forces.size() == 0) forces = allocated<double>(layout_.size + macro_components);
    RowTensors sums;
    stresses.apply(displacement.data(), forces.data(), nullptr, &sums);
    macro_part(forces) = grid_.macro_forces(sums);
  }

  template <class StressOf>
  [[gnu::flatten]] void store_row(std::size_t row, const StressOf& stress_of,
                                  VoxelOperator<double>& stresses) const {
    Place at{row * layout_.nx, row, 0, static_cast<int>(row % layout_.ny),
             static_cast<int>(row / layout_.ny)};
    for (; at.i < layout_.nx; ++at.i, ++at.voxel) {
      if (points_in(at.voxel) == 0) continue;
      const Matrix3 stress = grid_.weight * stress_of(at);
      double* terms = grid_.terms_of(stresses, row, at.i);
#pragma GCC unroll 9
      for (int t = 0; t < 9; ++t) terms[t * Layout::block] = stress(t);
      terms[9 * Layout::block] = grid_.weight * voxels_[at.voxel].hourglass_modulus;
    }
  }

  void prepare_tangent() {
    if (tangent_ && tangent_->format() == format_) return;
    tangent_.reset();  // so that there are never two
    tangent_ = voxel_tangent(grid_, format_);
    if (reference_) tangent_->set_reference(*reference_);
  }

  bool evaluate_voxels(const VectorXd& unknowns, const RowTensors& gradients, double dt,
                       VectorXd& forces) {
    prepare_tangent();
    std::atomic<bool> sound = true;
    std::atomic<bool> symmetric = true;
    assemble(unknowns, forces, [&](const Place& at) -> Matrix3 {
      Matrix3 gradient =
          gradient_at_centre(corner_values(layout_, unknowns.data(), at.i, at.j, at.k));
      gradient += Matrix3::Map(gradients.col(at.row).data());
      if (!grid_.is_cubic) gradient *= grid_.to_grid;
      Matrix3 stress;
      bool is_voxel_symmetric = true;
      if (!sound || !respond(at, gradient, dt, stress, is_voxel_symmetric)) {
        sound = false;
        return Matrix3::Zero();
      }
      if (!is_voxel_symmetric && symmetric) symmetric = false;
      const double norm =
          grid_.is_cubic ? stress.norm() : (stress * grid_.from_grid.transpose()).norm();
      stress_norms_[at.voxel] = static_cast<float>(norm);
      return stress;
    });
    symmetric_ = !team().any(!symmetric);
    if (team().any(!sound)) {
      jumps_ = jumps_before_;
      return false;
    }
    jumps_before_ = jumps_;
    updates_hourglass_ = false;
    return true;
  }

  /// Also stores the voxel's tangent.
  bool respond(const Place& at, const Matrix3& gradient, double dt, Matrix3& stress,
               bool& symmetric) {
    const auto store = [&](const auto& tangent) {
      if (updates_hourglass_) update_hourglass_modulus(at.voxel);
      tangent_->store(at.row, at.i, tangent, voxels_[at.voxel].hourglass_modulus);
    };
    if (filling_of(at.voxel).count > 1) {
      Nominal response;
      if (!respond_in_layers(at.voxel, gradient, dt, response)) return false;
      store(response.tangent);
      stress = Matrix3(response.stress.data());
      symmetric = response.symmetric;
      return true;
    }
    Piola response;
    if (!trial_points().respond(voxels_[at.voxel].first_point, gradient, dt, response))
      return false;
    store(response);
    stress = response.nominal_stress();
    symmetric = response.symmetric;
    return true;
  }

  /// Newton's method on the jumps between the layers, from those of the last evaluation.
  [[gnu::noinline]] bool respond_in_layers(std::size_t voxel, const Matrix3& gradient, double dt,
                                           Nominal& response) {
    const std::size_t first = voxels_[voxel].first_jump;
    const int count = points_in(voxel);
    const Vector3 normal = filling_of(voxel).normal.cast<double>();
    const Vector3 on_grid = grid_.from_grid.transpose() * normal;
    Laminate<9>::Jump jump;
    for (int j = 0; j < 3; ++j) jump.middleRows<3>(3 * j) = on_grid[j] * Matrix3::Identity();
    invariant(count >= 1 && count <= Filling::most_layers, "a voxel has one to three layers");
    std::array<Vector3, Filling::most_layers> tractions;
    std::array<Vector3, Filling::most_layers> corrections;
    std::array<Matrix3, Filling::most_layers> compliances;
    for (int iteration = 0; iteration < layer_jumps::most_iterations; ++iteration) {
      Laminate<9> laminate(jump);
      bool symmetric = true;
      for (int k = 0; k < count; ++k) {
        const Matrix3 in_layer = gradient + jumps_[first + k] * normal.transpose();
        if (!trial_points().respond(voxels_[voxel].first_point + k, in_layer, dt, response))
          return false;
        symmetric = symmetric && response.symmetric;
        compliances[k] = laminate.add(fractions_[first + k], response.tangent, response.stress);
        tractions[k] = jump.transpose() * response.stress;
      }
      double largest = 0;
      for (int k = 0; k < count; ++k) {
        corrections[k] = compliances[k] * (laminate.traction() - tractions[k]);
        largest = std::max(largest, corrections[k].norm());
      }
      const double damping = std::min(1.0, layer_jumps::longest_step / largest);
      for (int k = 0; k < count; ++k) jumps_[first + k] += damping * corrections[k];
      // The stress includes this last correction, so its error is of second order.
      if (largest <= layer_jumps::tolerance * gradient.norm() + layer_jumps::round_off) {
        response = {laminate.stress(), laminate.tangent(), symmetric};
        return true;
      }
    }
    return false;
  }

  VoxelMesh mesh_;
  TestGrid grid_;
  const Layout& layout_;
  TangentFormat format_;  ///< For the next evaluate().
  std::unique_ptr<VoxelTangent> tangent_;
  bool symmetric_ = true;
  std::optional<VoxelModuli> reference_;  ///< The mean of the unloaded voxels.
  Condensation condensation_;  ///< Without fluctuations: the Voigt bound of the unloaded cell.
  std::vector<Voxel> voxels_;  ///< And one more, at which the last one's points end.
  std::vector<float> stress_norms_;    ///< By voxel.
  std::vector<double> virgin_moduli_;  ///< By filling, in shear.
  std::vector<VirginPhase> virgin_phases_;
  bool updates_hourglass_ = false;             ///< Whether the next evaluate() does.
  std::vector<Vector3> jumps_, jumps_before_;  ///< By solid layer of the voxels that have several,
  std::vector<double> fractions_;              ///< as are these.
};

}  // namespace

std::unique_ptr<Continuum> voxel_continuum(VoxelMesh mesh, const Laws& laws,
                                           const MacroKinematics& kinematics) {
  return std::make_unique<VoxelContinuum>(std::move(mesh), laws, kinematics);
}

}  // namespace heddle
