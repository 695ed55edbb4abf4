// Conjugate gradients on a random load, as in Royer, O'Neill and Wright, "A Newton-CG algorithm
// with complexity guarantees for smooth unconstrained optimization",
// doi:10.1007/s10107-019-01362-7.
//
// While every direction has positive curvature, the roots of the residual's polynomial p are
// positive, so |p(x)| >= 1 for x <= 0: the residual's part along an unstable mode never shrinks.
// The iteration thus either meets a direction without stiffness, or takes the residual below what
// a random load puts into any one mode, which shows that none is unstable. Starting from an earlier
// response keeps this: a mode that was stable then, and is not now, leaves a still larger residual.
#include "nonlinear/stability.hpp"

#include <bit>
#include <utility>

#include "core/voigt.hpp"

namespace heddle {
namespace {

/// One step of the generator SplitMix64.
std::uint64_t scramble(std::uint64_t bits) {
  bits += 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

}  // namespace

Matrix3 random_stress(const Vector3& place) {
  std::uint64_t bits = 0;
  for (const double coordinate : place)
    bits = scramble(bits ^ std::bit_cast<std::uint64_t>(coordinate));
  constexpr int levels = 1024;  // six terms of ten bits each
  Vector6 terms;
  for (double& term : terms) {
    term = (bits % levels + 0.5) / levels - 0.5;
    bits /= levels;
  }
  return stress_tensor(terms);
}

StabilityProbe::StabilityProbe(double unknowns)
    : tolerance_(branching::least_excitation / std::sqrt(unknowns)) {}

Eigen::VectorXd StabilityProbe::predict(Eigen::Index size, double lead) const {
  if (responses_.last().size() == 0) return evaluated(Eigen::VectorXd::Zero(size));
  Eigen::VectorXd response;
  responses_.predict(lead, response);
  return response;
}

Verdict StabilityProbe::check(const LinearSystem& stiffness, Eigen::VectorXd load,
                              const Eigen::VectorXd& guess) {
  if (!load_norm_ || stiffness.continuum.preconditioner() != Preconditioner::factorization)
    load_norm_ = stiffness.norm(load);
  const double goal = tolerance_ * *load_norm_;
  assign(load, load - stiffness.times(guess));
  KrylovResult<double> result = stiffness.solve(KrylovMethod::conjugate_gradients, load, goal);
  if (result.converged()) {
    trial_ = std::move(result.solution);
    assign(trial_, trial_ + guess);
    return {.stability = Stability::stable, .products = result.products};
  }
  trial_.resize(0);
  const bool indefinite = result.status == KrylovStatus::indefinite;
  return {.stability = indefinite ? Stability::unstable : Stability::unknown,
          .mode = std::move(result.soft_direction),
          .products = result.products};
}

void StabilityProbe::commit(double lead) {
  if (trial_.size() > 0) {
    responses_.add(std::exchange(trial_, {}), lead);
  } else {
    responses_ = {};
  }
}

}  // namespace heddle
