// Keeps a cell on a stable branch. A state in balance is stable if every change of the unknowns
// takes positive second-order work (Hill's criterion). From one that is not, a truncated Newton
// method descends along the directions of negative curvature that conjugate gradients find.

#include "core/invariant.hpp"
#include "core/linear_algebra.hpp"
#include "nonlinear/equilibrium.hpp"

namespace heddle {
namespace {

using Eigen::VectorXd;

/// The symmetric part, shifted if need be so that its lowest eigenvalue changes sign.
Eigen::MatrixXd made_definite(const Eigen::MatrixXd& matrix) {
  if (matrix.size() == 0) return matrix;
  Eigen::MatrixXd symmetric = symmetric_part(matrix);
  const double lowest = eigenvalues(symmetric)[0];
  symmetric.diagonal().array() -= 2 * std::min(lowest, 0.0);
  return symmetric;
}

}  // namespace

/// How the nominal stress P = J sigma F^-T changes with F while the target's stress is kept:
///     dP = P tr(F^-1 dF) - P dF^T F^-T.
/// The first term is there only where F gives the volume, as in target_stress_change().
MacroMatrix Equilibrium::load_stiffness() const {
  MacroMatrix result = MacroMatrix::Zero();
  if (!has_follower_load()) return result;
  const Matrix3 nominal = tensor_part(stress());
  const Matrix3 f_inverse = deformation_of(strain()).inverse();
  for (const int k : free_) {
    const Matrix3 relative = f_inverse * tensor_part(MacroVector::Unit(k));
    Matrix3 change = -nominal * relative.transpose();
    if (kinematics().divides_by_determinant(target_.kind)) change += nominal * relative.trace();
    result.col(k).head<gradient_components>() = change.reshaped();
    result.col(k) = target_.by_stress.select(result.col(k), 0);
  }
  return result;
}

/// That of the specimen and its load together, whose forces do work on the unknowns.
LinearSystem Equilibrium::stiffness(const MacroMatrix& load_stiffness) const {
  const auto rows = [this, load_stiffness](const MacroVector& change, const MacroVector& nominal) {
    return free_part(nominal - load_stiffness * change);
  };
  return system_of(rows, compliance_of(made_definite(condensed_stiffness())));
}

/// Changes the specimen's tangent, until the next evaluate().
LinearSystem Equilibrium::symmetrized_stiffness() {
  continuum_.symmetrize(branching::neutral_share);
  return stiffness(symmetric_part(load_stiffness()));
}

/// With nominal stresses, so that it does work on the unknowns.
VectorXd Equilibrium::nominal_residual() const {
  VectorXd force = residual_force();
  if (!has_follower_load()) return force;
  macro_part(force) *= kinematics().volume_ratio(target_.kind, readings());
  const Matrix3 kirchhoff = tensor_part(macro_part(force));
  const Matrix3 nominal = kirchhoff * deformation_of(strain()).inverse().transpose();
  macro_part(force).head<gradient_components>() = nominal.reshaped();
  macro_part(force) = free_part(macro_part(force));
  return force;
}

/// An unsymmetric stiffness S + A may be sound although its symmetric part S is not: eliminating
/// the other modes adds about Av.S^-1 Av to the stiffness v.Sv of a mode v. With the preconditioner
/// for S^-1 that is only an estimate, so it cannot confirm stability.
bool Equilibrium::asymmetry_may_stabilize(const VectorXd& mode) {
  if (!evaluate()) return false;
  const VectorXd force = stiffness(load_stiffness()).times(mode);
  continuum_.symmetrize(0);
  const LinearSystem symmetric = stiffness(symmetric_part(load_stiffness()));
  const double coupling = symmetric.norm(force - symmetric.times(mode));
  return continuum_.work(force, mode) + coupling * coupling > 0;
}

Verdict Equilibrium::probe_stability() {
  const LinearSystem system = symmetrized_stiffness();
  VectorXd load = continuum_.random_load();
  macro_part(load) = free_part(to_specimen_.transpose() * macro_part(load));
  VectorXd guess = probe_.predict(trial_.size(), lead_);
  macro_part(guess) = free_part(macro_part(guess));
  return probe_.check(system, std::move(load), guess);
}

Verdict Equilibrium::check_stability() {
  if (!continuum_.may_be_unstable()) return {Stability::stable};
  Verdict verdict = probe_stability();
  if (verdict.stability != Stability::stable && evaluate_in_double()) verdict = probe_stability();
  note_products(verdict.products);
  return verdict;
}

/// Moves the trial state to about the first minimum of the energy along `step`, or along its
/// opposite if that leads downhill. Laws give no energy, so the search goes by its slope.
bool Equilibrium::line_search(VectorXd step) {
  const auto descent_rate = [&] { return continuum_.work(nominal_residual(), step); };
  if (descent_rate() < 0) step = -step;
  const VectorXd start = trial_;
  double steepest = descent_rate();
  double too_short = 0;
  double too_long = INFINITY;
  double length = 1;
  for (int attempt = 0; attempt < branching::most_line_trials; ++attempt) {
    trial_ = start + length * step;
    const double rate = evaluate() ? descent_rate() : -INFINITY;
    steepest = std::max(steepest, rate);
    if (std::abs(rate) <= branching::flat_share * steepest) return true;
    if (rate > 0) {
      too_short = length;
    } else {
      too_long = length;
    }
    length = std::isinf(too_long) ? 2 * length : (too_short + too_long) / 2;
  }
  return false;
}

/// The multiple of a mode whose second-order work is the least that the balance resolves.
VectorXd Equilibrium::first_step_along(const VectorXd& mode, const LinearSystem& system) const {
  const double curvature = std::abs(continuum_.work(system.times(mode), mode));
  return load_norm() * std::sqrt(tolerance() / curvature) * mode;
}

/// One step of the truncated Newton method. False if a line search fails.
bool Equilibrium::descent_step(const Residual& residual) {
  const LinearSystem system = symmetrized_stiffness();
  // Every iterate of conjugate gradients leads downhill, whether or not they converge.
  const KrylovResult<double> step =
      system.solve(KrylovMethod::conjugate_gradients, nominal_residual(), linear_goal(residual));
  if (step.status != KrylovStatus::indefinite) {
    note_products(step.products);
    return line_search(step.solution);
  }
  const VectorXd escape = first_step_along(step.soft_direction, system);
  const bool has_iterate = step.products > 1;
  if (has_iterate) {
    const bool descended = line_search(step.solution);
    if (!descended) return false;
  }
  return line_search(escape);
}

/// Plain Newton steps would lead back to the unstable state as readily as to a stable one.
Outcome Equilibrium::descend(const VectorXd& mode) {
  invariant(mode.size() == trial_.size(), "a mode has every unknown");
  const MacroVector start = strain();
  const VectorXd first_step = first_step_along(mode, stiffness(load_stiffness()));
  if (!line_search(first_step)) return Outcome::unstable;
  for (int iteration = 0; iteration < branching::most_descent_steps; ++iteration) {
    if ((strain() - start).cwiseAbs().maxCoeff() > branching::farthest_descent) break;
    if (stale_) refactorize();
    const Residual now = residual();
    if (now.error <= tolerance()) return Outcome::converged;
    if (!descent_step(now)) break;
  }
  return Outcome::unstable;
}

/// Descends until a state is no longer found unstable.
Outcome Equilibrium::switch_branch(Verdict verdict) {
  for (int descent = 0; descent < branching::most_descents; ++descent) {
    const Outcome outcome = descend(verdict.mode);
    if (outcome != Outcome::converged) return outcome;
    verdict = check_stability();
    stability_ = verdict.stability;
    if (stability_ != Stability::unstable) return Outcome::converged;
  }
  return Outcome::unstable;
}

Outcome Equilibrium::stabilize() {
  // An indefinite matrix on the way left a stiffened factorization, which preconditions badly.
  if (met_indefinite_) refactorize();
  const Verdict verdict = check_stability();
  stability_ = verdict.stability;
  if (stability_ != Stability::unstable) return Outcome::converged;

  const bool symmetric = continuum_.is_known_symmetric() && is_symmetric(load_stiffness());
  const VectorXd balanced = trial_;
  const Outcome outcome = switch_branch(verdict);
  switched_branch_ = outcome == Outcome::converged;
  if (outcome != Outcome::unstable || symmetric) return outcome;

  trial_ = balanced;
  if (!asymmetry_may_stabilize(verdict.mode)) return Outcome::unstable;
  stability_ = Stability::unknown;
  return Outcome::converged;
}

}  // namespace heddle
