#pragma once

#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

namespace heddle {

/// A real supernodal Cholesky factor in single precision. The arrays are CHOLMOD's Perm, super, pi,
/// px, s and x.
struct Supernodes {
  auto arrays() { return std::tie(order, first_columns, first_rows, first_values, rows, values); }

  std::vector<std::int64_t> order, first_columns, first_rows, first_values, rows;
  std::vector<float> values;
};

/// A solve waits for memory, so this one reads half as much as CHOLMOD's, on all threads. Its
/// arithmetic is in double precision: it is the exact inverse of a nearby positive definite matrix,
/// as a preconditioner should be.
class RoundedFactor {
 public:
  explicit RoundedFactor(Supernodes factor);

  /// Replaces a force by its displacement.
  void solve(std::span<double> vector) const;

 private:
  Supernodes factor_;
  /// For each thread, whole subtrees of the elimination tree; and the supernodes above them.
  std::vector<std::vector<int>> branches_;
  std::vector<int> trunk_;
};

}  // namespace heddle
