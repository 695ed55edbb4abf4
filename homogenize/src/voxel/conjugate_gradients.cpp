#include "voxel/conjugate_gradients.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/run.hpp"
#include "heddle/core/error.hpp"
#include "large_pages.hpp"

namespace heddle {
namespace {

constexpr int most_iterations = 20000;

/// The energy's error is the sum of the decrements still to come (Strakos and Tichy, Electron.
/// Trans. Numer. Anal. 13, 2002). They are taken to fall as they did over the last two windows.
double remaining_decrements(const std::vector<double>& decrements) {
  constexpr std::size_t windows = 6;     // long ones smooth over the plateaus of a slow descent
  constexpr double fastest_decay = 0.2;  // the first iterations gain more than later ones will
  const std::size_t window = std::max<std::size_t>(2, decrements.size() / windows);
  if (decrements.size() < 2 * window) return INFINITY;
  const auto end = decrements.end();
  const double last = std::accumulate(end - window, end, 0.0);
  const double before = std::accumulate(end - 2 * window, end - window, 0.0);
  const double ratio = std::max(last / before, fastest_decay);
  return ratio < 1 ? last * ratio / (1 - ratio) : INFINITY;
}

}  // namespace

template <class Real>
Nodal<Real> nodal_zeros(const Layout& layout) {
  Nodal<Real> values(layout.size);
  advise_large_pages(values.data(), layout.size * sizeof(Real));
#pragma omp parallel for
  for (int k = 0; k < layout.nz; ++k) values.segment(k * layout.plane, layout.plane).setZero();
  return values;
}

template <class Real>
ConjugateGradients<Real>::ConjugateGradients(const VoxelOperator<Real>& stiffness,
                                             const Green<Real>& green, const Context& context)
    : stiffness_(stiffness),
      green_(green),
      context_(context),
      layout_(stiffness.layout),
      residual_(nodal_zeros<Real>(layout_)),
      direction_(nodal_zeros<Real>(layout_)),
      work_(nodal_zeros<Real>(layout_)) {}

/// Takes the last step's force into the residual. Returns residual . Green residual.
template <class Real>
double ConjugateGradients<Real>::precondition(Real step) {
  return green_.solve(residual_.data(), work_.data(), [&](int k) {
    const std::size_t first = k * layout_.plane;
    if (step != 0)
      residual_.segment(first, layout_.plane) += step * work_.segment(first, layout_.plane);
  });
}

/// Takes the last step, and makes the next direction.
template <class Real>
void ConjugateGradients<Real>::update_direction(Nodal<Real>& displacement, Real step, Real beta) {
  green_.deliver(work_.data(), [&, step, beta](int k, const Real* preconditioned) {
    const std::size_t first = k * layout_.plane;
    Real* u = &displacement[first];
    Real* p = &direction_[first];
    const std::size_t count = layout_.plane;
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) {
      u[i] += step * p[i];
      p[i] = beta * p[i] - preconditioned[i];
    }
    wrap_plane(layout_, p);
  });
  fill_halo(layout_, direction_.data());
}

template <class Real>
Descent ConjugateGradients<Real>::descend(Nodal<Real>& displacement, double energy,
                                          double tolerance) {
  constexpr double round_off = 10 * std::numeric_limits<Real>::epsilon();
  Descent result{.energy = energy};
  // Under an imposed strain the energy shrinks; under a force it grows, below zero.
  const auto negligible = [&] {
    return round_off * round_off * std::max(std::abs(energy), std::abs(result.energy));
  };
  std::vector<double> decrements;
  bool converged = false;
  double step = 0;
  double last_rho = INFINITY;
  while (!converged && result.iterations < most_iterations) {
    stop_if_cancelled(context_);
    const double rho = precondition(step);
    converged = rho <= negligible();
    if (converged || !std::isfinite(rho)) {
      result.error = 0;
      break;
    }
    update_direction(displacement, step, rho / last_rho);
    const double curvature = stiffness_.apply(direction_.data(), work_.data());
    step = curvature > 0 ? rho / curvature : 0;
    if (step == 0) break;
    last_rho = rho;
    decrements.push_back(step * rho);
    ++result.iterations;
    result.energy -= decrements.back();
    result.error = remaining_decrements(decrements);
    converged = result.error <= std::max(tolerance * std::abs(result.energy), negligible());
  }
  if (!converged) {
    throw ComputationError(
        fmt::format("the voxel solver stopped after {} iterations with an error of {:.2g}; try "
                    "mesh = \"conformal\"",
                    result.iterations, std::abs(result.error / result.energy)));
  }
#pragma omp parallel for
  for (int k = 0; k < layout_.nz; ++k) {
    displacement.segment(k * layout_.plane, layout_.plane) +=
        static_cast<Real>(step) * direction_.segment(k * layout_.plane, layout_.plane);
  }
  fill_halo(layout_, displacement.data());
  return result;
}

template class ConjugateGradients<float>;
template class ConjugateGradients<double>;
template Nodal<float> nodal_zeros(const Layout&);
template Nodal<double> nodal_zeros(const Layout&);

}  // namespace heddle
