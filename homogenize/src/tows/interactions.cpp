#include "tows/interactions.hpp"

#include <complex>

#include "core/invariant.hpp"

namespace heddle {
namespace {

using Complex = std::complex<double>;

// Ewald's summation weighs the term d^-k by the incomplete gamma function Q(k, |d|² / width²). The
// window is so wide that the sum over the reciprocal lattice, about exp(-π² width²), is left out.
constexpr double window_width = 1.2;  // in cells
constexpr double window_end = 16;     // of |d|² / width², where Q(2, ·) is 2e-6
constexpr int furthest_image = 5;     // in cells

/// The terms of order k fall as (2 / distance)^k. Those below exp(-order / 2) are dropped, so that
/// a higher order refines the far field too.
int highest_power(double distance, int order) {
  const double decay = std::log(distance / 2);
  return static_cast<int>(std::min(2.0 * order + 2, 3 + order / (2 * decay)));
}

/// Their sums are independent, so the processor need not wait for each addition.
constexpr int rows_at_once = 4;

/// Adds Σ_n sums[m + n] source[n] to rows[m], for so many rows. Two sums with real factors
/// vectorize, unlike the product of complex numbers.
void add_convolution(const Complex* sums, const Complex* source, Eigen::Index count,
                     Complex* rows) {
  using Parts = Eigen::Array<double, 2 * rows_at_once, 1>;
  Parts by_real = Parts::Zero();
  Parts by_imaginary = Parts::Zero();
  for (Eigen::Index n = 0; n < count; ++n) {
    const auto parts = Parts::Map(reinterpret_cast<const double*>(sums + n));
    by_real += source[n].real() * parts;
    by_imaginary += source[n].imag() * parts;
  }
  for (int m = 0; m < rows_at_once; ++m) {
    rows[m] +=
        Complex(by_real[2 * m] - by_imaginary[2 * m + 1], by_real[2 * m + 1] + by_imaginary[2 * m]);
  }
}

}  // namespace

Interactions::Interactions(const Discs& discs, int order)
    : order_(order),
      discs_(static_cast<int>(discs.centres.size())),
      roots_(Eigen::VectorXd::LinSpaced(order, 1, order).cwiseSqrt()) {
  invariant(discs.cell.x() == discs.cell.y(), "the cell of discs is square");
  pairs_.reserve(discs_ * discs_);
  for (int target = 0; target < discs_; ++target) {
    for (int source = 0; source <= target; ++source) {
      LatticeSums sums = lattice_sums(discs, source, target);
      pairs_.push_back(sums);
      if (source == target) continue;
      std::swap(sums.source, sums.target);
      for (int odd = 1; odd < sums.harmonic.size(); odd += 2) {
        sums.harmonic[odd] *= -1;
        sums.biharmonic[odd] *= -1;
      }
      pairs_.push_back(std::move(sums));
    }
  }
}

Interactions::LatticeSums Interactions::lattice_sums(const Discs& discs, int source,
                                                     int target) const {
  const double side = 2 * discs.cell.x();
  const Vector2 arm = 2 * nearest_image(discs.centres[target] - discs.centres[source], discs.cell);
  const int powers = highest_power(source == target ? side : arm.norm(), order_);
  const Eigen::VectorXcd zero = Eigen::VectorXcd::Zero(powers - 1 + rows_at_once - 1);
  LatticeSums sums{source, target, zero, zero};
  for (int i = -furthest_image; i <= furthest_image; ++i) {
    for (int j = -furthest_image; j <= furthest_image; ++j) {
      const Complex d(arm.x() + i * side, arm.y() + j * side);
      const double x = std::norm(d) / std::pow(window_width * side, 2);
      if (x == 0 || x > window_end) continue;
      const Complex reciprocal = std::conj(d) / std::norm(d);
      const Complex phase = std::conj(d) * reciprocal;
      Complex power = reciprocal;       // (k - 1)! d^-k
      double term = x * std::exp(-x);   // Q(k + 1, x) - Q(k, x)
      double window = term / x + term;  // Q(k, x)
      const int last = std::min(powers, highest_power(std::sqrt(std::norm(d)), order_));
      for (int k = 2; k <= last; ++k) {
        power *= (k - 1.0) * reciprocal;
        sums.harmonic[k - 2] += window * power;
        term *= x / k;
        window += term;
        sums.biharmonic[k - 2] += k * window * phase * power;
      }
    }
  }
  return sums;
}

// (z + d)^-n = Σ_m (-1)^m (n + m - 1)! / (m! (n - 1)!) d^-(n+m) z^m
Series Interactions::translated(const Series& outgoing,
                                Eigen::VectorXcd LatticeSums::*kernel) const {
  const Eigen::Index orders = outgoing.rows();
  Eigen::VectorXd before(orders), after(orders);
  double factorial = 1;
  for (int n = 1; n <= orders; ++n) {
    before[n - 1] = 1 / factorial;
    factorial *= n;
    after[n - 1] = (n % 2 == 0 ? 1 : -1) / factorial;
  }
  const Series sources = before.asDiagonal() * outgoing;
  Series incoming = Series::Zero(orders + rows_at_once - 1, discs_);
  for (const LatticeSums& pair : pairs_) {
    const Eigen::VectorXcd& sums = pair.*kernel;
    const Eigen::Index terms = sums.size() - (rows_at_once - 1);
    for (Eigen::Index m = 0; m < std::min(orders, terms); m += rows_at_once) {
      add_convolution(&sums[m], &sources(0, pair.source), std::min(orders, terms - m),
                      &incoming(m, pair.target));
    }
  }
  return after.asDiagonal() * incoming.topRows(orders);
}

Series Interactions::antiplane(const Series& multipoles) const {
  const Series outgoing = roots_.cwiseInverse().asDiagonal() * multipoles;
  return roots_.asDiagonal() * translated(outgoing, &LatticeSums::harmonic).conjugate();
}

Series Interactions::in_plane(const Series& multipoles) const {
  Series phi = Series::Zero(order_ + 2, discs_);
  Series psi = phi;
  for (int n = 1; n <= order_; ++n) {
    phi.row(n - 1) = multipoles.row(n - 1) / roots_[n - 1];
    psi.row(n - 1) += multipoles.row(order_ + n - 1) / roots_[n - 1];
    psi.row(n + 1) += n * phi.row(n - 1);
  }
  const Series a = translated(phi, &LatticeSums::harmonic);
  // Moving the origin by d adds conj(d) φ' to ψ.
  const Series b =
      translated(psi, &LatticeSums::harmonic) - translated(phi, &LatticeSums::biharmonic);
  Series incoming(2 * order_, discs_);
  for (int n = 1; n <= order_; ++n) {
    incoming.row(n - 1) = roots_[n - 1] * (b.row(n - 1) + (n + 2) * a.row(n + 1));
    incoming.row(order_ + n - 1) = roots_[n - 1] * a.row(n - 1);
  }
  return incoming.conjugate();
}

}  // namespace heddle
