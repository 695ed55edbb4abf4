#pragma once

#include "core/run.hpp"
#include "nonlinear/continuum.hpp"
#include "nonlinear/specimen.hpp"
#include "nonlinear/stability.hpp"

namespace heddle {

/// Newton's method for a Continuum under mixed control, with the stress-driven macroscopic
/// components among the unknowns. What concerns stability is in branch.cpp.
class Equilibrium final : public Specimen {
 public:
  /// `continuum` must outlive it, and have the kinematics of `traits`. `angle` is the load's, as in
  /// TestOptions. Throws ComputationError if the unloaded continuum has no stiffness.
  Equilibrium(Continuum& continuum, const SpecimenTraits& traits, double angle = 0,
              Context context = {});

  const SpecimenTraits& traits() const override { return traits_; }
  /// Throws InputError for a target that loads a component which the kinematics do not control.
  Outcome solve(const Target& target, double dt, double lead) override;
  Outcome stabilize() override;
  Readings readings() const override;
  Stability stability() const override { return stability_; }
  bool has_switched_branch() const override { return switched_branch_; }
  double exposure() const override { return continuum_.points().exposure(continuum_.team()); }
  void commit() override;
  std::optional<MacroMatrix> tangent() override;
  std::optional<std::string> fields() const override { return continuum_.fields(); }

  /// The residuals of the last solve(), relative to the load.
  const std::vector<double>& residuals() const { return residuals_; }

 private:
  /// How far the trial state is from balance.
  struct Residual {
    Eigen::VectorXd force;
    MacroMatrix compliance;      ///< That it was measured with; see LinearSystem.
    double norm = INFINITY;      ///< See LinearSystem::norm().
    double relative = INFINITY;  ///< To the load.
    double error = INFINITY;     ///< What must come within tolerance().
  };

  const MacroKinematics& kinematics() const { return traits_.kinematics; }
  double tolerance() const { return traits_.effort.balance; }
  MacroVector strain() const { return macro_part(trial_); }
  MacroVector stress() const { return macro_part(forces_); }
  bool has_follower_load() const;

  // The continuum's equations, in the load's frame.
  MacroVector free_part(const MacroVector& macro) const;
  bool evaluate();
  MacroVector target_stress_change(const MacroVector& strain_change,
                                   const MacroVector& nominal_change) const;

  // Linear solves.
  bool refactorize();
  void note_products(int products);
  bool evaluate_in_double();
  Eigen::MatrixXd condensed_stiffness() const;
  MacroMatrix compliance_of(const Eigen::MatrixXd& condensed) const;
  LinearSystem system_of(LinearSystem::MacroRows rows, const MacroMatrix& compliance) const;
  LinearSystem nominal_system(const MacroMatrix& compliance) const;

  // Newton's method.
  Residual residual() const;
  Eigen::VectorXd residual_force() const;
  double load_norm() const;
  double stress_error(const Eigen::VectorXd& correction, double norm) const;
  double linear_goal(const Residual& residual) const;
  std::optional<Residual> evaluate_residual();
  std::optional<Eigen::VectorXd> newton_step(const Residual& residual);
  Outcome iterate();

  // Stability.
  MacroMatrix load_stiffness() const;
  LinearSystem stiffness(const MacroMatrix& load_stiffness) const;
  LinearSystem symmetrized_stiffness();
  Eigen::VectorXd nominal_residual() const;
  Verdict probe_stability();
  Verdict check_stability();
  bool asymmetry_may_stabilize(const Eigen::VectorXd& mode);
  Outcome switch_branch(Verdict verdict);
  Outcome descend(const Eigen::VectorXd& mode);
  bool descent_step(const Residual& residual);
  Eigen::VectorXd first_step_along(const Eigen::VectorXd& mode, const LinearSystem& system) const;
  bool line_search(Eigen::VectorXd step);

  Continuum& continuum_;
  SpecimenTraits traits_;
  MacroMatrix to_specimen_;  ///< From the load's frame.
  Context context_;
  Trend committed_;
  Eigen::VectorXd trial_, forces_;
  double dilatation_ = 0;  ///< Of the trial state, if there are free faces.
  double modulus_ = 0;     ///< The norm of the condensed stiffness.
  double peak_work_ = 0;   ///< The largest stress times strain so far: the scale of the residual.
  double peak_stress_ = 0;
  double error_ratio_ = 1;  ///< Residual::error over `relative`, when it was last within tolerance.
  bool stale_ = false;      ///< Whether the preconditioner is due to be refactorized.
  StabilityProbe probe_;

  // Of the last solve().
  Target target_;
  Components free_;  ///< Those that it drives by stress.
  double dt_ = 0, lead_ = 0;
  bool met_indefinite_ = false;
  bool switched_branch_ = false;
  Stability stability_ = Stability::unknown;
  std::vector<double> residuals_;
};

}  // namespace heddle
