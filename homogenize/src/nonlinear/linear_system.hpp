#pragma once

#include "heddle/core/context.hpp"
#include "nonlinear/continuum.hpp"
#include "nonlinear/krylov.hpp"

namespace heddle {

enum class KrylovMethod { conjugate_gradients, bicgstab };

/// A continuum's present tangent under a load, in the load's frame. Callers see double precision,
/// while the work is done in the tangent's own. Each product may throw Cancelled.
struct LinearSystem {
  /// The macroscopic forces, from a change of the strains and that of the nominal stresses.
  using MacroRows =
      std::function<MacroVector(const MacroVector& strain, const MacroVector& stress)>;

  Eigen::VectorXd times(const Eigen::VectorXd& change) const;
  /// Block elimination, with the continuum's approximations for the blocks.
  Eigen::VectorXd precondition(const Eigen::VectorXd& force) const;
  /// That in which the solvers measure; see LinearProblem.
  double norm(const Eigen::VectorXd& force) const;
  KrylovResult<double> solve(KrylovMethod method, const Eigen::VectorXd& force, double goal) const;

  const Continuum& continuum;
  const MacroMatrix& to_specimen;  ///< From the load's frame.
  const Context& context;
  MacroRows macro_rows;
  /// About the inverse of the condensed stiffness; zero for the components that are held.
  MacroMatrix compliance;
};

}  // namespace heddle
