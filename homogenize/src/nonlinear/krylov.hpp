#pragma once

#include <Eigen/Core>
#include <functional>

#include "nonlinear/tuning.hpp"

namespace heddle {

/// The solvers measure a force by the root of the work that it does on the displacement that the
/// preconditioner makes of it.
template <class Real>
struct LinearProblem {
  using Vector = Eigen::VectorX<Real>;

  /// Both overwrite `image`, which has the right size.
  std::function<void(const Vector&vector, Vector&image)> matrix, preconditioner;
  std::function<double(const Vector& force, const Vector& displacement)> work;
  int most_products = newton::most_products;
};

enum class KrylovStatus {
  converged,
  indefinite,  ///< Conjugate gradients met a direction without stiffness.
  stalled,     ///< The method broke down, or ran out of iterations.
};

template <class Real>
struct [[nodiscard]] KrylovResult {
  bool converged() const { return status == KrylovStatus::converged; }

  Eigen::VectorX<Real> solution;  ///< The last iterate, whatever the status.
  KrylovStatus status = KrylovStatus::stalled;
  double residual = 0;  ///< The norm of that iterate's.
  int products = 0;
  Eigen::VectorX<Real> soft_direction;  ///< If indefinite, the direction that showed it.
};

/// Both iterate from zero until the residual's norm is at most `goal`. Conjugate gradients need a
/// symmetric matrix and a positive definite preconditioner.
template <class Real>
KrylovResult<Real> conjugate_gradients(const LinearProblem<Real>& problem,
                                       Eigen::VectorX<Real> residual, double goal);
template <class Real>
KrylovResult<Real> bicgstab(const LinearProblem<Real>& problem, Eigen::VectorX<Real> residual,
                            double goal);

}  // namespace heddle
