// A linear cell on voxels: its operator, its solver and its unit solutions. They are in the grid's
// coordinates and units; see Discretization.
#pragma once

#include "core/voigt.hpp"
#include "physics/elasticity/solved_cell.hpp"
#include "voxel/conjugate_gradients.hpp"
#include "voxel/discretization.hpp"

namespace heddle {

/// One solution: the imposed strain on each row of voxels, and the fluctuation on top of it.
template <class Real>
struct VoxelSolution {
  RowTensors imposed;
  Nodal<Real> fluctuation;
  double amplitude = 1;  ///< Both times this belong to the load as it was given.
};

/// Refers to the mesh and the request.
template <class Real>
struct VoxelProblem {
  VoxelProblem(const VoxelMesh& voxels, const CellRequest& wanted)
      : mesh(voxels),
        request(wanted),
        loads(macro_loads(mesh.model)),
        grid(mesh, request.phases, request.thermal, request.context),
        layout(grid.stiffness.layout),
        green(grid.stiffness, grid.reference, mesh.model),
        solver(grid.stiffness, green, request.context) {}

  int unit_loads() const { return static_cast<int>(loads.size()); }

  /// This rank's voxels run from the first up to the end.
  std::size_t first_own() const { return std::size_t{1} * layout.first * layout.ny * layout.nx; }
  std::size_t end_own() const { return mesh.voxels.size() - first_own(); }

  const Filling& filling_of(std::size_t voxel) const { return mesh.fillings[mesh.voxels[voxel]]; }

  using Corners = Eigen::Matrix<double, 3, 8>;

  Corners corners_of(std::size_t voxel, const Nodal<Real>& values) const {
    const auto [i, j, k] = layout.indices_of(voxel);
    return corner_values(layout, values.data(), i, j, k);
  }

  /// The symmetric part of a gradient on the grid, in the cell's axes.
  Vector6 strain_of(const Matrix3& gradient) const {
    return grid.from_grid * strain_vector(gradient);
  }

  /// At the voxel's centre, in the cell's axes.
  Vector6 strain_in(std::size_t voxel, const VoxelSolution<Real>& solution,
                    const Corners& corners) const {
    const Matrix3 imposed = Matrix3::Map(solution.imposed.col(voxel / layout.nx).data());
    return solution.amplitude * strain_of(imposed + gradient_at_centre(corners));
  }

  const VoxelMesh& mesh;
  const CellRequest& request;
  std::vector<MacroLoad> loads;
  Discretization<Real> grid;
  const Layout& layout;
  Green<Real> green;
  ConjugateGradients<Real> solver;
  std::vector<VoxelSolution<Real>> solutions;  ///< The unit loads', then the temperature's.
};

/// Fills the problem's solutions. Throws ComputationError if the iterations do not converge.
template <class Real>
CellSolution solve_unit_loads(VoxelProblem<Real>& problem);

/// What bending within the voxels adds to the energy of each unit load (rows) and each solution
/// (columns), per volume of a voxel. See voxel/bending.hpp.
template <class Real>
Eigen::MatrixXd bending_within_voxels(const VoxelProblem<Real>& problem);

}  // namespace heddle
