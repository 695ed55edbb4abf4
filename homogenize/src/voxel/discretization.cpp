#include "voxel/discretization.hpp"

#include <map>

#include "cancellation.hpp"
#include "core/invariant.hpp"
#include "core/voigt.hpp"
#include "large_pages.hpp"

namespace heddle {
namespace {

using Block = std::array<std::uint32_t, Layout::block>;

/// The distinct runs of 16 voxels, and how often each occurs. Plain materials repeat a lot.
struct Blocks {
  std::vector<Block> fillings;
  std::vector<double> counts;
};

Blocks find_blocks(const VoxelMesh& mesh, const Layout& layout,
                   std::vector<std::uint32_t>& numbers) {
  Blocks blocks;
  std::map<Block, std::uint32_t> plain;
  for (std::size_t row = 0; row < layout.rows(); ++row) {
    for (int i = 0; i < layout.nx; i += Layout::block) {
      Block block;
      block.fill(mesh.void_phase);
      std::copy_n(&mesh.voxels[row * layout.nx + i], std::min(Layout::block, layout.nx - i),
                  block.begin());
      auto number = static_cast<std::uint32_t>(blocks.counts.size());
      if (std::ranges::max(block) < mesh.materials.size())
        number = plain.try_emplace(block, number).first->second;
      if (number == blocks.counts.size()) {
        blocks.fillings.push_back(block);
        blocks.counts.push_back(0);
      }
      if (mesh.owns(row / layout.ny)) ++blocks.counts[number];
      numbers.push_back(number);
    }
  }
  return blocks;
}

bool is_orthotropic(const Phase& phase) {
  return phase.stiffness.topRightCorner<3, 3>().isZero(0) &&
         phase.stiffness.bottomRightCorner<3, 3>().isDiagonal(0);
}

/// Which of the terms of Terms::one_point each stored one is.
std::vector<int> stored_terms(Terms terms) {
  std::vector<int> stored(term_count(terms), term_count(Terms::one_point) - 1);
  for (int row = 0; row < 6; ++row) {
    for (int column = row; column < 6; ++column) {
      const int place = stiffness_term(terms, row, column);
      if (place >= 0) stored[place] = stiffness_term(Terms::one_point, row, column);
    }
  }
  return stored;
}

Layout layout_of(const VoxelMesh& mesh) {
  Layout layout(mesh.grid, mesh.halo, mesh.all_layers, mesh.ranks);
  layout.seams = mesh.seams;
  layout.first_plane = mesh.first_layer - mesh.halo;
  return layout;
}

}  // namespace

template <class Real>
Discretization<Real>::Discretization(const VoxelMesh& mesh, const std::vector<Phase>& phases,
                                     bool thermal, const Context& context)
    : edges(mesh.voxel / std::cbrt(mesh.voxel.determinant())),
      to_grid(strain_transform(edges)),
      from_grid(strain_transform(edges.inverse())),
      stiffness{layout_of(mesh),
                mesh.element == VoxelElement::hex8 ? Terms::hex8 : Terms::one_point,
                hourglass_weights(edges.colwise().norm(), edges.colwise().norm().cwiseInverse())},
      reference(Eigen::VectorXd::Zero(term_count(Terms::one_point))),
      thermal_stress(6, thermal ? mesh.fillings.size() : 0) {
  using Row = Eigen::Matrix<double, term_count(Terms::one_point), 1>;
  for (const Phase& phase : phases) unit = std::max(unit, phase.stiffness.diagonal().maxCoeff());

  invariant(unit > 0, "some phase is solid");
  invariant(mesh.voxels.size() == stiffness.layout.rows() * stiffness.layout.nx,
            "the voxels fill the grid");
  invariant(mesh.fillings.size() >= mesh.materials.size(), "the first fillings are the phases");

  const bool is_upright = from_grid.isDiagonal(0);
  const Matrix6 scales = from_grid.diagonal() * from_grid.diagonal().transpose() / unit;
  const auto describe = [&](std::uint32_t filling) {
    const VoxelStiffness voxel = stiffness_of(mesh.fillings[filling], phases);
    const Matrix6 c = is_upright
                          ? Matrix6(voxel.stiffness.cwiseProduct(scales))
                          : Matrix6(from_grid.transpose() * voxel.stiffness * from_grid / unit);
    Row terms;
    int term = 0;
    for (int row = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) terms[term++] = c(column, row);
    }
    terms[term] = voxel.shear_modulus() / unit;
    if (thermal)
      thermal_stress.col(filling) =
          (from_grid.transpose() * voxel.thermal_stress / unit).cast<float>();
    return terms;
  };
  std::vector<Row> plain;
  for (std::uint32_t phase = 0; phase < mesh.materials.size(); ++phase)
    plain.push_back(describe(phase));

  const bool is_all_plain = !mesh.ranks->any(mesh.fillings.size() > plain.size());
  if (stiffness.terms == Terms::hex8 && is_upright && is_all_plain &&
      std::ranges::all_of(phases, is_orthotropic))
    stiffness.terms = Terms::orthotropic_hex8;

  const std::vector<int> stored = stored_terms(stiffness.terms);
  const Blocks blocks = find_blocks(mesh, stiffness.layout, stiffness.block);
  stiffness.blocks.resize(blocks.counts.size() * stored.size() * Layout::block);
  advise_large_pages(stiffness.blocks.data(), stiffness.blocks.size() * sizeof(Real));
  LoopCancellation cancellation(context);
#pragma omp parallel
  {
    Row sum = Row::Zero();

#pragma omp for schedule(static, 8)
    for (std::size_t number = 0; number < blocks.counts.size(); ++number) {
      if (cancellation.is_requested(number)) continue;
      for (int lane = 0; lane < Layout::block; ++lane) {
        const std::uint32_t filling = blocks.fillings[number][lane];
        const Row terms = filling < plain.size() ? plain[filling] : describe(filling);
        Real* first = stiffness.terms_of(number, lane);
        for (std::size_t t = 0; t < stored.size(); ++t)
          first[t * Layout::block] = static_cast<Real>(terms[stored[t]]);
        sum += blocks.counts[number] * terms;
      }
    }
#pragma omp critical
    reference += sum / mesh.all_voxels();
  }
  cancellation.stop_if_requested();
  mesh.ranks->add_up({reference.data(), Row::SizeAtCompileTime});
}

template struct Discretization<float>;
template struct Discretization<double>;

}  // namespace heddle
