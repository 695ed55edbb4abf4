// Arithmetic on a cell's unknowns, which Eigen would leave to one thread.
#pragma once

#include <Eigen/Core>

#include "large_pages.hpp"

namespace heddle {

/// Adds up `part(first, count)` over pieces that do not depend on the number of threads. They are
/// short enough to be summed in single precision.
template <class Part>
double sum_over_pieces(Eigen::Index size, const Part& part) {
  constexpr Eigen::Index piece = 4096;
  constexpr Eigen::Index least_for_threads = 8 * piece;
  const auto from = [&](Eigen::Index first) { return part(first, std::min(piece, size - first)); };
  double sum = 0;
  if (size < least_for_threads) {
    for (Eigen::Index first = 0; first < size; first += piece) sum += from(first);
    return sum;
  }
#pragma omp parallel for reduction(+ : sum)
  for (Eigen::Index first = 0; first < size; first += piece) sum += from(first);
  return sum;
}

/// Its terms are not set.
template <class Real>
Eigen::VectorX<Real> allocated(Eigen::Index size) {
  Eigen::VectorX<Real> vector(size);
  advise_large_pages(vector.data(), size * sizeof(Real));
  return vector;
}

/// `values` is a coefficient-wise expression, which may refer to `vector`.
template <class Real, class Expression>
void assign(Eigen::VectorX<Real>& vector, const Expression& values) {
  if (vector.size() != values.size()) vector = allocated<Real>(values.size());
  sum_over_pieces(values.size(), [&](Eigen::Index first, Eigen::Index count) {
    vector.segment(first, count) = values.segment(first, count);
    return 0.0;
  });
}

template <class Expression>
auto evaluated(const Expression& values) {
  Eigen::VectorX<typename Expression::Scalar> vector;
  assign(vector, values);
  return vector;
}

/// Of the first `size` terms.
template <class Real>
double dot_of(const Eigen::VectorX<Real>& a, const Eigen::VectorX<Real>& b, Eigen::Index size) {
  return sum_over_pieces(size, [&](Eigen::Index first, Eigen::Index count) {
    return a.segment(first, count).dot(b.segment(first, count));
  });
}

}  // namespace heddle
