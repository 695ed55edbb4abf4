#include "physics/elasticity/transverse_shear.hpp"

#include "core/linear_algebra.hpp"
#include "core/voigt.hpp"
#include "physics/elasticity/integral.hpp"

namespace heddle {
namespace {

using Eigen::Matrix2d;
using Eigen::Vector2d;

/// Where a plate's macro_loads() and resultants have the moment M_ab.
constexpr std::array<std::array<int, 2>, 2> moment_index{{{3, 5}, {5, 4}}};

/// The state where a growing moment passes through zero.
struct PureShear {
  VoigtField stress;
  Vector2d force;  ///< Per width, across x and y.
};

/// The mean of the stresses xz and yz, times the thickness.
Vector2d shear_force_of(const SolvedCell& cell, const VoigtField& stress) {
  const auto shear_at = [&](std::size_t p) { return Vector2d(stress(4, p), stress(3, p)); };
  return integral_over<Vector2d>(cell, shear_at) / cell.measure();
}

PureShear pure_shear(SolvedCell& cell, int axis) {
  // A stress that carries the force is within the solver's error of it, far below this.
  constexpr double largest_imbalance = 0.1;
  // Of the energy of a unit membrane force, which is less than that of a unit shear force.
  constexpr double negligible_energy = 1e-8;
  const Matrix6 abd = cell.solution().stiffness;
  const Vector6 amplitudes = cylindrical_bending(abd, axis);
  CellLoad load;
  PureShear state;
  {
    const LocalFields bent = cell.local_fields(amplitudes);
    // On voxels they are a little under the unit moment that the stiffness promises.
    const Vector6 moments = cell.resultants(bent.stress);
    state.force = {moments[moment_index[0][axis]], moments[moment_index[1][axis]]};
    load.body_force = bent.stress(voigt_index[axis], Eigen::all);
    load.eigenstress = cell.stress_of_growth(bent.fluctuation, axis);
  }
  if (!(state.force[axis] > largest_imbalance))
    throw ComputationError("one voxel through the thickness cannot show it");
  state.stress = cell.solve(std::move(load)).stress;
  const Vector2d imbalance = shear_force_of(cell, state.stress) - state.force;
  if (!(imbalance.norm() < largest_imbalance * state.force.norm()))
    throw ComputationError("nothing carries a shear force from one face to the other");

  // solve() holds the plate flat and unstretched, so the forces and moments of that are let go.
  const Vector6 held = cell.resultants(state.stress);
  const Vector6 released = inverse(abd) * held;
  if (held.dot(released) > negligible_energy / abd(axis, axis))
    state.stress -= cell.local_fields(released).stress;
  return state;
}

/// The integral of stress_a : compliance : stress_b, per area.
Matrix2d complementary_energy(const SolvedCell& cell, const std::array<PureShear, 2>& states) {
  std::vector<Matrix6> compliances(cell.request().phases.size(), Matrix6::Zero());
  for (std::size_t i = 0; i < compliances.size(); ++i) {
    const Phase& phase = cell.request().phases[i];
    if (!phase.is_void()) compliances[i] = inverse(phase.stiffness);
  }
  const std::vector<CellPoint>& points = cell.points();
  const auto energy_at = [&](std::size_t p) -> Matrix2d {
    const Matrix3& axes = points[p].axes;
    Eigen::Matrix<double, 6, 2> local;
    for (int a = 0; a < 2; ++a) {
      const Matrix3 stress = stress_tensor<double>(states[a].stress.col(p));
      local.col(a) = stress_vector<double>(axes.transpose() * stress * axes);
    }
    return local.transpose() * (compliances[points[p].phase] * local);
  };
  return integral_over<Matrix2d>(cell, energy_at) / cell.measure();
}

}  // namespace

Vector6 cylindrical_bending(const Matrix6& abd, int axis) {
  const int along = moment_index[axis][axis];
  const int across = moment_index[1 - axis][1 - axis];
  const Matrix6 compliance = inverse(abd);
  const double moment_across = -compliance(across, along) / compliance(across, across);
  return compliance.col(along) + moment_across * compliance.col(across);
}

Matrix2d transverse_shear_of(SolvedCell& cell) {
  const std::array states{pure_shear(cell, 0), pure_shear(cell, 1)};
  Matrix2d forces;
  forces << states[0].force, states[1].force;
  const Matrix2d stiffness =
      forces * inverse(complementary_energy(cell, states)) * forces.transpose();
  if (!stiffness.allFinite() || !(eigenvalues(stiffness)[0] > 0))
    throw ComputationError("the plate has no stiffness under some shear force");
  return stiffness.selfadjointView<Eigen::Upper>();
}

double transverse_shear_bytes(const SolvedCell& cell) {
  constexpr double points_per_unknown = 0.5;  // typical of voxels, of which some are cut
  // Two stresses, and two sets of local fields or a load and its response.
  constexpr double numbers_per_point = 2 * 6 + 2 * 15;
  constexpr double bytes_per_point = sizeof(CellPoint) + numbers_per_point * sizeof(double);
  const double points = points_per_unknown * cell.solution().unknowns;
  return points * bytes_per_point / ranks_of(cell.request().context).count;
}

}  // namespace heddle
