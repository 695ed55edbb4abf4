#include "core/linear_algebra.hpp"
#include "physics/elasticity/voxel_problem.hpp"

namespace heddle {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Each modulus over its diagonal term. It can be far smaller than that term, whose error it
/// inherits, so the term's tolerance is scaled by this weight.
VectorXd tolerance_weights(const MatrixXd& stiffness) {
  return inverse(stiffness).diagonal().cwiseProduct(stiffness.diagonal()).cwiseInverse();
}

template <class Real>
class UnitLoadSolver {
 public:
  explicit UnitLoadSolver(VoxelProblem<Real>& problem)
      : problem_(problem),
        mesh_(problem.mesh),
        request_(problem.request),
        layout_(problem.layout),
        solutions_(problem.solutions),
        count_(problem.unit_loads()) {
    for (const MacroLoad& load : problem.loads) add_solution(load);
    if (request_.thermal) {
      solutions_.push_back({RowTensors::Zero(9, layout_.rows()), nodal_zeros<Real>(layout_)});
      assemble_thermal_load();
    }
  }

  /// The weights of the tolerance come from the stiffness, so solving goes on until they hold.
  CellSolution solve() {
    constexpr int most_rounds = 6;
    constexpr double unknown_weight = 0.5;  // typical, so that one round is often enough
    constexpr double trust_in_guess = 0.8;  // a finer mesh's weights differ a little
    constexpr double slack = 2;             // an error this near is not worth another round
    constexpr double singular_weight = 1e-12;
    const int columns = static_cast<int>(solutions_.size());
    VectorXd weights = VectorXd::Constant(columns, unknown_weight);
    if (request_.guess.size() > 0)
      weights.head(count_) = trust_in_guess * tolerance_weights(request_.guess);
    VectorXd errors = VectorXd::Constant(columns, INFINITY);
    CellSolution solution{.unknowns = 3 * mesh_.all_voxels()};
    for (int round = 1; round <= most_rounds; ++round) {
      for (int k = 0; k < columns; ++k) {
        const double tolerance = request_.tolerance * weights[k];
        if (errors[k] <= tolerance) continue;
        const Descent descent = equilibrate(k, tolerance / round);
        solution.iterations += descent.iterations;
        errors[k] = descent.error / descent.energy;
      }
      evaluate(solution);
      const VectorXd found = tolerance_weights(solution.stiffness);
      if (!(found.minCoeff() > singular_weight)) break;
      weights.head(count_) = found;
      if ((errors.array() <= slack * request_.tolerance * weights.array()).all()) return solution;
    }
    throw ComputationError("the cell has no stiffness under some load: its pieces barely touch");
  }

 private:
  /// Curvatures and twists are solved for over the cell's height, so all strains are of order one.
  void add_solution(const MacroLoad& load) {
    stop_if_cancelled(request_.context);
    const double length_scale = load.is_curvature() ? mesh_.lattice.col(2).norm() : 1;
    RowTensors imposed(9, layout_.rows());
    for (int row = 0; row < imposed.cols(); ++row) {
      const Vector3 r = mesh_.centre_of(0, row % layout_.ny, row / layout_.ny) - mesh_.centre();
      const Vector6 strain = problem_.grid.to_grid * load.strain(r) / length_scale;
      imposed.col(row) = strain_tensor(strain).reshaped();
    }
    solutions_.push_back({std::move(imposed), nodal_zeros<Real>(layout_), length_scale});
  }

  bool is_thermal(int k) const { return k == count_; }

  /// Leaves solution k's residual in the solver. Returns its stress, summed over each row.
  RowTensors compute_residual(int k) {
    stop_if_cancelled(request_.context);
    RowTensors stresses;
    Real* residual = problem_.solver.residual().data();
    problem_.grid.stiffness.apply(solutions_[k].fluctuation.data(), residual,
                                  &solutions_[k].imposed, &stresses);
    if (is_thermal(k)) {
      problem_.solver.residual() += thermal_force_;
      stresses += thermal_stresses_;
    }
    return stresses;
  }

  void assemble_thermal_load() {
    thermal_force_ = nodal_zeros<Real>(layout_);
    thermal_stresses_.setZero(9, layout_.rows());
    add_by_layers(layout_, [&](int k) {
      for (int j = 0; j < layout_.ny; ++j) add_thermal_stress(j, k);
    });
  }

  [[gnu::flatten]] void add_thermal_stress(int j, int k) {
    const std::size_t row = std::size_t{1} * k * layout_.ny + j;
    for (int i = 0; i < layout_.nx; ++i) {
      const std::uint32_t filling = mesh_.voxels[row * layout_.nx + i];
      const Matrix3 stress =
          stress_tensor<double>(problem_.grid.thermal_stress.col(filling).template cast<double>());
      add_to_corners(layout_, thermal_force_.data(), i, j, k,
                     stress * centre_gradient().transpose());
      if (mesh_.owns(k)) thermal_stresses_.col(row) += stress.reshaped();
    }
  }

  /// The work of the stress that compute_residual() left, on solution k's whole strain field.
  double work_on(int k, const RowTensors& stresses) const {
    double work = solutions_[k].imposed.cwiseProduct(stresses).sum();
    const Nodal<Real>& fluctuation = solutions_[k].fluctuation;
    const Nodal<Real>& residual = problem_.solver.residual();
    const std::size_t length = layout_.component;
#pragma omp parallel for reduction(+ : work)
    for (std::size_t first = 0; first < layout_.size; first += length)
      work += fluctuation.segment(first, length).dot(residual.segment(first, length));
    return mesh_.ranks->sum(work);
  }

  Descent equilibrate(int k, double tolerance) {
    const RowTensors stresses = compute_residual(k);
    const double energy = is_thermal(k) ? clamped_thermal_energy() : work_on(k, stresses);
    return problem_.solver.descend(solutions_[k].fluctuation, energy, tolerance);
  }

  double clamped_thermal_energy() const {
    double energy = 1e-30;  // errors are divided by it, even if nothing expands
    std::vector<double> by_phase(mesh_.materials.size());
    for (std::size_t phase = 0; phase < request_.phases.size(); ++phase) {
      const auto& [stiffness, expansion] = request_.phases[phase];
      by_phase[phase] = expansion.dot(stiffness * expansion) / problem_.grid.unit;
    }
#pragma omp parallel for reduction(+ : energy)
    for (std::size_t voxel = problem_.first_own(); voxel < problem_.end_own(); ++voxel) {
      const Filling& filling = problem_.filling_of(voxel);
      for (const Layer& layer : std::span(filling.layers).first(filling.count))
        energy += layer.fraction * by_phase[layer.phase];
    }
    return mesh_.ranks->sum(energy);
  }

  /// The bilinear form of two solutions, whose error is the product of theirs.
  void evaluate(CellSolution& solution) {
    MatrixXd energy = MatrixXd::Zero(count_, solutions_.size());
    for (int j = 0; j < energy.cols(); ++j) {
      const RowTensors stresses = compute_residual(j);
      for (int i = 0; i <= std::min(j, count_ - 1); ++i) {
        energy(i, j) = work_on(i, stresses) * problem_.grid.unit * solutions_[i].amplitude *
                       solutions_[j].amplitude;
      }
    }
    energy += bending_within_voxels(problem_);
    energy *= mesh_.voxel.determinant() / cell_measure(mesh_.lattice, mesh_.model);
    solution.stiffness = energy.leftCols(count_).selfadjointView<Eigen::Upper>();
    if (request_.thermal) solution.thermal_stress = energy.col(count_);
  }

  VoxelProblem<Real>& problem_;
  const VoxelMesh& mesh_;
  const CellRequest& request_;
  const Layout& layout_;
  std::vector<VoxelSolution<Real>>& solutions_;
  int count_;                  ///< Of the unit loads.
  Nodal<Real> thermal_force_;  ///< Of the clamped voxels, per kelvin.
  RowTensors thermal_stresses_;
};

}  // namespace

template <class Real>
CellSolution solve_unit_loads(VoxelProblem<Real>& problem) {
  return UnitLoadSolver<Real>(problem).solve();
}

template CellSolution solve_unit_loads(VoxelProblem<float>&);
template CellSolution solve_unit_loads(VoxelProblem<double>&);

}  // namespace heddle
