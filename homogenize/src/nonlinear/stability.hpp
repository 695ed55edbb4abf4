// Whether a stiffness is positive definite, from its action alone.
#pragma once

#include <cstdint>

#include "heddle/core/tensor.hpp"
#include "nonlinear/linear_system.hpp"
#include "nonlinear/specimen.hpp"
#include "nonlinear/trend.hpp"

namespace heddle {

/// A symmetric tensor of pseudo-random terms that depend only on `place`, so that all ranks agree.
Matrix3 random_stress(const Vector3& place);

struct Verdict {
  Stability stability = Stability::unknown;
  Eigen::VectorXd mode;  ///< If unstable, a direction without stiffness.
  int products = 0;
};

/// Follows a specimen's response to one random load through a test. The test's own load will not
/// do: if it is symmetric, it never excites the mode that breaks the symmetry.
class StabilityProbe {
 public:
  /// `unknowns` counts those of all ranks.
  explicit StabilityProbe(double unknowns);

  /// The response to expect, of `size` terms. See Trend for `lead`.
  Eigen::VectorXd predict(Eigen::Index size, double lead) const;

  /// `stiffness` must be symmetric. A good `guess` at the response to `load` saves iterations.
  Verdict check(const LinearSystem& stiffness, Eigen::VectorXd load, const Eigen::VectorXd& guess);

  /// Keeps the last check's response for predict().
  void commit(double lead);

  /// The load's norm takes a solve, so with a factorization it is kept for as long as that is.
  void forget_load_norm() { load_norm_.reset(); }

 private:
  double tolerance_;
  std::optional<double> load_norm_;
  Eigen::VectorXd trial_;  ///< The response; empty if none was found.
  Trend responses_;
};

}  // namespace heddle
