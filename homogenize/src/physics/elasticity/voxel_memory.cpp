#include "core/linear_algebra.hpp"
#include "meshing/voxel_mesh.hpp"
#include "physics/elasticity/voxel_cell.hpp"
#include "voxel/kernel.hpp"

namespace heddle {

bool needs_double(const CellRequest& request) {
  // Rounding a phase's stiff mode changes its soft one by about this share of the stiff one.
  constexpr double single_rounding = 3e-8;
  constexpr double contrast_that_stalls = 3000;  // conjugate gradients in single precision
  double softest = INFINITY;
  double stiffest = 0;
  for (const Phase& phase : request.phases) {
    if (phase.is_void()) continue;
    const Eigen::VectorXd values = eigenvalues(phase.stiffness);
    if (single_rounding * values[5] > request.tolerance * values[0]) return true;
    softest = std::min(softest, values[0]);
    stiffest = std::max(stiffest, values[5]);
  }
  return stiffest > contrast_that_stalls * softest;
}

double voxel_bytes(const Shape& shape, const MeshPlan& plan, const CellRequest& request) {
  constexpr double row_padding = 9;                  // the most that a Layout adds
  constexpr double row_tensor = 9 * sizeof(double);  // see RowTensors
  constexpr double indices_per_voxel = 8;            // its filling's number, and the sampler's
  constexpr double distinct_share_of_plain_blocks = 0.1;
  constexpr double file_of_fields_per_voxel = 1200;
  const Ranks& ranks = ranks_of(request.context);
  const double real = needs_double(request) ? sizeof(double) : sizeof(float);
  const double rows = (plan.grid[1] + 1.0) * layers_held(plan, ranks);
  const double voxels = rows * plan.grid[0];

  const double for_conjugate_gradients = 3;
  const double for_solutions = macro_loads(plan.model).size() + (request.thermal ? 2 : 0);
  const double for_green = (plan.model == Model::plate ? 4 : 1) + (ranks.count > 1 ? 1 : 0);
  const double vector = rows * ((plan.grid[0] + row_padding) * 3 * real + row_tensor);
  const double vectors = (for_conjugate_gradients + for_solutions + for_green) * vector;

  // Voxels that are neither cut nor turned share their fillings and their blocks of terms.
  const bool is_plain = shape.image() != nullptr
                            ? !shape.image()->fibre
                            : plan.element == VoxelElement::hex8 && !shape.textile;
  const double blocks = rows * std::ceil(1.0 * plan.grid[0] / Layout::block);
  const double terms = blocks * Layout::block * term_count(Terms::one_point) * real;
  const double materials =
      is_plain ? distinct_share_of_plain_blocks * terms : terms + sizeof(Filling) * voxels;

  const double fields = request.fields ? file_of_fields_per_voxel * voxels : 0;
  return vectors + indices_per_voxel * voxels + materials + fields;
}

}  // namespace heddle
