#include "nonlinear/equilibrium.hpp"

#include "core/invariant.hpp"
#include "core/linear_algebra.hpp"
#include "heddle/core/error.hpp"

namespace heddle {

using Eigen::VectorXd;

Equilibrium::Equilibrium(Continuum& continuum, const SpecimenTraits& traits, double angle,
                         Context context)
    : continuum_(continuum),
      traits_(traits),
      to_specimen_(macro_rotation(angle)),
      trial_(evaluated(VectorXd::Zero(continuum.fluctuations() + macro_components))),
      probe_(continuum.over_all_fluctuations(continuum.fluctuations()) + gradient_components) {
  invariant((kinematics().controlled() == continuum.kinematics().controlled()).all(),
            "the continuum has the same components");
  invariant(kinematics().finite() == continuum.kinematics().finite(),
            "the continuum has the same kinematics");
  invariant(traits.has_history || !continuum.points().has_history(),
            "the traits know of any history");
  committed_.add(trial_, 0);
  const bool sound = evaluate();
  const bool stiff = sound && refactorize();
  if (!stiff) throw ComputationError("the unloaded specimen has no stiffness");
  context_ = std::move(context);  // only now, so that a cancelled test has its first row
}

Readings Equilibrium::readings() const { return {strain(), stress(), dilatation_, modulus_}; }

/// Whether the target's stresses are per present area, so that their forces follow the deformation.
bool Equilibrium::has_follower_load() const {
  return target_.kind != StressKind::nominal && kinematics().finite();
}

/// Without the components whose strain the target prescribes.
MacroVector Equilibrium::free_part(const MacroVector& macro) const {
  return target_.by_stress.select(macro, 0);
}

/// Every loop of the solver passes through here or through a LinearSystem's product, on all ranks
/// alike. So these two ask whether the test is cancelled.
bool Equilibrium::evaluate() {
  stop_if_cancelled(context_);
  if (!continuum_.evaluate(trial_, to_specimen_ * strain(), dt_, forces_)) return false;
  macro_part(forces_) = to_specimen_.transpose() * stress();
  if (kinematics().has_free_faces())
    dilatation_ = continuum_.points().dilatation(continuum_.team());
  return true;
}

/// For sigma = P F^T / J,
///     d sigma = (dP F^T + P dF^T) / J - sigma tr(F^-1 dF).
/// A beam's one stress is near enough its nominal one for Newton's method.
MacroVector Equilibrium::target_stress_change(const MacroVector& strain_change,
                                              const MacroVector& nominal_change) const {
  if (!has_follower_load() || kinematics().model() == Model::beam) return free_part(nominal_change);
  const Readings now = readings();
  const Matrix3 f = deformation_of(now.strain);
  const Matrix3 df = tensor_part(strain_change);
  const Matrix3 dp = tensor_part(nominal_change);
  Matrix3 dsigma = dp * f.transpose() + tensor_part(now.stress) * df.transpose();
  dsigma /= kinematics().volume_ratio(target_.kind, now);
  if (kinematics().divides_by_determinant(target_.kind))
    dsigma -= tensor_part(kinematics().stress(target_.kind, now)) * (f.inverse() * df).trace();
  MacroVector result = nominal_change;
  result.head<gradient_components>() = dsigma.reshaped();
  return free_part(result);
}

bool Equilibrium::refactorize() {
  stale_ = continuum_.preconditioner() == Preconditioner::exact;
  probe_.forget_load_norm();
  const bool definite = continuum_.refactorize();
  modulus_ = continuum_.condensation().stiffness.norm();
  return definite;
}

void Equilibrium::note_products(int products) {
  if (continuum_.preconditioner() == Preconditioner::factorization)
    stale_ = products > newton::products_per_factorization;
}

/// After a linear solve that failed or found no stiffness: whether it is worth repeating.
bool Equilibrium::evaluate_in_double() { return continuum_.raise_precision() && evaluate(); }

/// About the stiffness of the free macroscopic components, in the load's frame.
Eigen::MatrixXd Equilibrium::condensed_stiffness() const {
  using Columns = Eigen::Matrix<double, macro_components, Eigen::Dynamic, 0, macro_components,
                                macro_components>;
  const Columns directions = to_specimen_(Eigen::all, free_);
  const Columns forces = continuum_.condensation().stiffness.lazyProduct(directions);
  return directions.transpose().lazyProduct(forces);
}

MacroMatrix Equilibrium::compliance_of(const Eigen::MatrixXd& condensed) const {
  MacroMatrix compliance = MacroMatrix::Zero();
  if (free_.size() > 0) compliance(free_, free_) = inverse(condensed);
  return compliance;
}

LinearSystem Equilibrium::system_of(LinearSystem::MacroRows rows,
                                    const MacroMatrix& compliance) const {
  return {continuum_, to_specimen_, context_, std::move(rows), compliance};
}

/// Its products hold the change of all nominal stresses.
LinearSystem Equilibrium::nominal_system(const MacroMatrix& compliance) const {
  return system_of([](const MacroVector&, const MacroVector& nominal) { return nominal; },
                   compliance);
}

VectorXd Equilibrium::residual_force() const {
  VectorXd force = evaluated(-forces_);
  macro_part(force) = free_part(target_.values - kinematics().stress(target_.kind, readings()));
  return force;
}

/// The root of the largest stress times strain so far. It is no less than what round-off in the
/// strain makes of the tolerance.
double Equilibrium::load_norm() const {
  const double least_strain = strain_round_off / tolerance();
  const double least_work = modulus_ * least_strain * least_strain;
  return std::sqrt(std::max({peak_work_, stress().norm() * strain().norm(), least_work}));
}

/// How far a correction moves the mean stress, relative to its peak. Excess pressure in a nearly
/// incompressible phase does next to no work, so the residual's energy misses it. `norm` is
/// that residual's. A reference medium can be far stiffer than the phase that is out of balance, so
/// its correction is lengthened to the least energy along it.
double Equilibrium::stress_error(const VectorXd& correction, double norm) const {
  const VectorXd change = nominal_system(MacroMatrix::Zero()).times(correction);
  double length = 1;
  if (continuum_.preconditioner() == Preconditioner::reference) {
    constexpr double longest = 1e3;  // since a neutral mode has no least energy
    const double curvature = continuum_.work(change, correction);
    if (curvature > 0) length = std::clamp(norm * norm / curvature, 1.0, longest);
  }
  const double least_stress = newton::stress_resolution * modulus_ / tolerance();
  return length * macro_part(change).norm() /
         std::max({peak_stress_, stress().norm(), least_stress});
}

Equilibrium::Residual Equilibrium::residual() const {
  Residual result{residual_force(), compliance_of(condensed_stiffness())};
  const VectorXd preconditioned = nominal_system(result.compliance).precondition(result.force);
  result.norm = std::sqrt(std::abs(continuum_.work(result.force, preconditioned)));
  result.relative = result.norm / load_norm();
  result.error =
      result.relative > tolerance() ? result.relative : stress_error(preconditioned, result.norm);
  return result;
}

/// Nothing if a law refuses the trial state.
std::optional<Equilibrium::Residual> Equilibrium::evaluate_residual() {
  if (!evaluate()) return std::nullopt;
  if (stale_) {
    const bool definite = refactorize();
    if (!definite) met_indefinite_ = true;
  }
  return residual();
}

/// A forcing term in proportion to the residual keeps the convergence quadratic. The last step need
/// only come safely within the tolerance, which the mean stress may be the last to meet.
double Equilibrium::linear_goal(const Residual& residual) const {
  const double quadratic = std::min(newton::loosest_forcing, residual.relative);
  const double error = std::max(residual.error, error_ratio_ * residual.relative);
  const double sufficient = newton::final_forcing * tolerance() / error;
  return residual.norm * std::max(quadratic, sufficient);
}

/// Out of balance, the pressure in a nearly incompressible solid can make its tangent indefinite.
/// So that only changes the linear solver; stability is judged in balance.
std::optional<VectorXd> Equilibrium::newton_step(const Residual& residual) {
  const auto rows = [this](const MacroVector& strain_change, const MacroVector& nominal_change) {
    return target_stress_change(strain_change, nominal_change);
  };
  const LinearSystem jacobian = system_of(rows, residual.compliance);
  const double goal = linear_goal(residual);
  const bool definite = continuum_.is_known_symmetric() && !has_follower_load() && !met_indefinite_;
  const KrylovMethod method = definite ? KrylovMethod::conjugate_gradients : KrylovMethod::bicgstab;
  KrylovResult<double> step = jacobian.solve(method, residual.force, goal);
  if (!step.converged() && evaluate_in_double())
    step = jacobian.solve(method, residual.force, goal);
  if (step.status == KrylovStatus::indefinite) {
    met_indefinite_ = true;
    step = jacobian.solve(KrylovMethod::bicgstab, residual.force, goal);
  }
  note_products(step.products);
  const bool gained = step.converged() || step.residual < newton::useful_reduction * residual.norm;
  if (!gained) return std::nullopt;
  return std::move(step.solution);
}

Outcome Equilibrium::iterate() {
  VectorXd step;
  double lowest = INFINITY;
  int lowest_at = 0;
  int halvings = 0;
  for (int iteration = 0; iteration < newton::most_iterations; ++iteration) {
    const std::optional<Residual> now = evaluate_residual();
    if (!now || !(now->norm < newton::most_growth * lowest)) {
      const bool can_backtrack = iteration > 0 && halvings < newton::most_halvings;
      if (!can_backtrack) return now ? Outcome::diverged : Outcome::refused;
      ++halvings;
      step /= 2;
      trial_ -= step;
      continue;
    }
    residuals_.push_back(now->relative);
    if (now->relative > 0 && now->relative <= tolerance())
      error_ratio_ = now->error / now->relative;
    if (now->error <= tolerance()) return Outcome::converged;

    if (now->norm < lowest) {
      lowest = now->norm;
      lowest_at = iteration;
    }
    const bool costly = met_indefinite_ && continuum_.preconditioner() == Preconditioner::reference;
    if (costly && iteration - lowest_at > newton::most_idle_iterations) return Outcome::diverged;

    step.resize(0);  // makes room for the solver
    std::optional<VectorXd> next = newton_step(*now);
    if (!next) return Outcome::diverged;
    step = std::move(*next);
    assign(trial_, trial_ + step);
  }
  return Outcome::diverged;
}

Outcome Equilibrium::solve(const Target& target, double dt, double lead) {
  const Mask loaded = target.by_stress || target.values.array() != 0;
  if ((loaded && !kinematics().controlled()).any())
    throw InputError("", "the load has a component that this specimen does not have");
  target_ = target;
  free_ = components_in(target.by_stress);
  dt_ = dt;
  lead_ = lead;
  met_indefinite_ = false;
  switched_branch_ = false;
  stability_ = Stability::unknown;
  residuals_.clear();
  committed_.predict(lead, trial_);
  macro_part(trial_) = target.by_stress.select(strain(), target.values);
  continuum_.start_increment();
  const Outcome outcome = iterate();
  return outcome == Outcome::diverged && met_indefinite_ ? Outcome::unstable : outcome;
}

void Equilibrium::commit() {
  continuum_.commit();
  probe_.commit(lead_);
  // A point's iterations are cheap, and its steps may be so fine that a bend is only round-off.
  const bool follows_bend = continuum_.preconditioner() != Preconditioner::exact;
  committed_.add(trial_, follows_bend ? lead_ : 0);
  peak_work_ = std::max(peak_work_, stress().norm() * strain().norm());
  peak_stress_ = std::max(peak_stress_, stress().norm());
}

/// One cell problem for each component, on the tangent of the committed state.
std::optional<MacroMatrix> Equilibrium::tangent() {
  invariant(trial_ == committed_.last(), "the state is committed");
  if (!continuum_.linearize(trial_, to_specimen_ * strain())) return std::nullopt;

  const auto no_rows = [](const MacroVector&, const MacroVector&) -> MacroVector {
    return MacroVector::Zero();
  };
  const LinearSystem held = system_of(no_rows, MacroMatrix::Zero());
  // Relative to the stiffness, since the forces on a uniform cell are only round-off.
  const double goal = newton::tangent_accuracy * std::sqrt(modulus_);
  MacroMatrix result = MacroMatrix::Zero();
  for (const int k : kinematics().active()) {
    const VectorXd unit = VectorXd::Unit(trial_.size(), continuum_.fluctuations() + k);
    const VectorXd force = -held.times(unit);
    KrylovResult<double> corrector;
    if (continuum_.is_known_symmetric())
      corrector = held.solve(KrylovMethod::conjugate_gradients, force, goal);
    if (!corrector.converged()) corrector = held.solve(KrylovMethod::bicgstab, force, goal);
    if (!corrector.converged()) return std::nullopt;
    const VectorXd response = nominal_system(MacroMatrix::Zero()).times(unit + corrector.solution);
    result.col(k) = macro_part(response);
  }
  return result;
}

}  // namespace heddle
