#include "cancellation.hpp"
#include "core/invariant.hpp"
#include "physics/elasticity/voxel_problem.hpp"
#include "voxel/bending.hpp"

namespace heddle {
namespace {

constexpr int most_solutions = 8;  // six unit loads, a rise in temperature, and one to fill vectors
using SolutionPairs = Eigen::Matrix<double, most_solutions, most_solutions>;

/// How much the fluctuation's strain grows through a voxel along an axis.
template <class Real>
Vector6 growth_in(const VoxelProblem<Real>& problem, Eigen::Matrix<double, 3, 8> corners,
                  int axis) {
  for (int corner = 0; corner < 8; ++corner)
    corners.col(corner) *= (corner >> axis & 1) == 0 ? -2 : 2;
  return problem.strain_of(gradient_at_centre(corners));
}

/// Half of what one voxel's bending adds to the bilinear form; its transpose is the other half.
template <class Real, int N>
[[gnu::flatten]] SolutionPairs bending_in(const VoxelProblem<Real>& problem, std::size_t voxel,
                                          const BendingMode<N>& mode) {
  using BySolution = Eigen::Matrix<double, N, most_solutions>;
  constexpr double half_second_moment = 1.0 / 24;  // of a unit length about its middle
  const Filling& filling = problem.filling_of(voxel);
  const VoxelBending<N> bending = bending_of(filling, problem.request.phases, mode);
  const Vector3 edge = problem.mesh.voxel.col(mode.axis);
  BySolution fluctuation = BySolution::Zero();
  BySolution imposed = BySolution::Zero();
  BySolution moments = BySolution::Zero();
  for (int k = 0; k < problem.unit_loads(); ++k) {
    const MacroLoad& load = problem.loads[k];
    imposed.col(k) = (load.strain(edge) - load.constant)(mode.strains);
  }
  const std::array at = problem.layout.indices_of(voxel);
  for (int k = 0; k < std::ssize(problem.solutions); ++k) {
    const VoxelSolution<Real>& solution = problem.solutions[k];
    const auto corners =
        corner_values(problem.layout, solution.fluctuation.data(), at[0], at[1], at[2]);
    fluctuation.col(k) = solution.amplitude * growth_in(problem, corners, mode.axis)(mode.strains);
    if (filling.count == 1) continue;
    const Eigen::Matrix<double, N, 1> strain =
        problem.strain_in(voxel, solution, corners)(mode.strains);
    moments.col(k) = bending.moment * strain;
  }
  moments.col(problem.unit_loads()) += bending.thermal_moment;
  const BySolution growth = fluctuation + imposed;
  moments += half_second_moment * bending.mean.lazyProduct(growth);
  SolutionPairs half = growth.transpose().lazyProduct(moments);
  if (problem.mesh.element == VoxelElement::hex8) {  // it has integrated the fluctuation's own part
    const BySolution integrated = half_second_moment * bending.mean.lazyProduct(fluctuation);
    half -= fluctuation.transpose().lazyProduct(integrated);
  }
  return half;
}

template <class Real, int N>
SolutionPairs bending_in_all(const VoxelProblem<Real>& problem, const BendingMode<N>& mode) {
  const VoxelMesh& mesh = problem.mesh;
  SolutionPairs total = SolutionPairs::Zero();
  LoopCancellation cancellation(problem.request.context);
#pragma omp parallel
  {
    SolutionPairs half = SolutionPairs::Zero();
#pragma omp for schedule(static, 256)
    for (std::size_t voxel = problem.first_own(); voxel < problem.end_own(); ++voxel) {
      if (cancellation.is_requested(voxel)) continue;
      if (mesh.voxels[voxel] != mesh.void_phase) half += bending_in(problem, voxel, mode);
    }
#pragma omp critical
    total += half + half.transpose();
  }
  cancellation.stop_if_requested();
  mesh.ranks->add_up({total.data(), SolutionPairs::SizeAtCompileTime});
  return total;
}

}  // namespace

template <class Real>
Eigen::MatrixXd bending_within_voxels(const VoxelProblem<Real>& problem) {
  invariant(problem.unit_loads() <= 6, "there are at most six unit loads");
  SolutionPairs total = SolutionPairs::Zero();
  if (problem.mesh.model == Model::plate) total += bending_in_all(problem, plate_bending);
  if (problem.mesh.model == Model::beam) {
    for (const BendingMode<1>& mode : beam_bending) total += bending_in_all(problem, mode);
  }
  return total.topLeftCorner(problem.unit_loads(), problem.solutions.size());
}

template Eigen::MatrixXd bending_within_voxels(const VoxelProblem<float>&);
template Eigen::MatrixXd bending_within_voxels(const VoxelProblem<double>&);

}  // namespace heddle
