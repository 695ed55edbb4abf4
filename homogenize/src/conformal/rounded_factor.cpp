#include "conformal/rounded_factor.hpp"

#include <omp.h>

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <numeric>

// The loader chooses between a version for wide vectors and a plain one.
#if defined(__x86_64__) && !defined(__clang__)
#define HEDDLE_FOR_EACH_CPU [[gnu::target_clones("fma", "default")]]
#else
#define HEDDLE_FOR_EACH_CPU
#endif

namespace heddle {
namespace {

using Eigen::Index;

/// A dense block, by columns. Its first rows are its columns' own.
struct Supernode {
  const float* column(Index j) const { return values + j * rows; }

  Index rows, columns;
  const std::int64_t* row_numbers;
  const float* values;
};

Supernode supernode_of(const Supernodes& factor, int s) {
  return {factor.first_rows[s + 1] - factor.first_rows[s],
          factor.first_columns[s + 1] - factor.first_columns[s], &factor.rows[factor.first_rows[s]],
          &factor.values[factor.first_values[s]]};
}

/// With L. `all` gathers the results, and what they pass on to later rows; `x` is room. A node's
/// three columns go together, so that `x` is passed over less often.
HEDDLE_FOR_EACH_CPU void forward(const Supernode& node, const double* force, double* all,
                                 double* x) {
  for (Index i = 0; i < node.rows; ++i) x[i] = all[node.row_numbers[i]];
  for (Index i = 0; i < node.columns; ++i) x[i] += force[node.row_numbers[i]];
  const auto eliminate = [&](Index j, Index end) {
    const float* column = node.column(j);
    x[j] /= column[j];
    for (Index i = j + 1; i < end; ++i) x[i] -= column[i] * x[j];
  };
  const Index triples = node.columns / 3 * 3;
  for (Index j = 0; j < triples; j += 3) {
    for (Index k = j; k < j + 3; ++k) eliminate(k, j + 3);
    const std::array columns{node.column(j), node.column(j + 1), node.column(j + 2)};
    const double a = x[j];
    const double b = x[j + 1];
    const double c = x[j + 2];
#pragma omp simd
    for (Index i = j + 3; i < node.rows; ++i)
      x[i] -= a * columns[0][i] + b * columns[1][i] + c * columns[2][i];
  }
  for (Index j = triples; j < node.columns; ++j) eliminate(j, node.rows);
  for (Index i = 0; i < node.rows; ++i) all[node.row_numbers[i]] = x[i];
}

/// The same with its transpose.
HEDDLE_FOR_EACH_CPU void backward(const Supernode& node, double* all, double* x) {
  for (Index i = 0; i < node.rows; ++i) x[i] = all[node.row_numbers[i]];
  const auto substitute = [&](Index j, Index end) {
    const float* column = node.column(j);
    for (Index i = j + 1; i < end; ++i) x[j] -= column[i] * x[i];
    x[j] /= column[j];
  };
  const Index triples = node.columns / 3 * 3;
  for (Index j = node.columns - 1; j >= triples; --j) substitute(j, node.rows);
  for (Index j = triples - 3; j >= 0; j -= 3) {
    const std::array columns{node.column(j), node.column(j + 1), node.column(j + 2)};
    double a = 0;
    double b = 0;
    double c = 0;
#pragma omp simd reduction(+ : a, b, c)
    for (Index i = j + 3; i < node.rows; ++i) {
      a += columns[0][i] * x[i];
      b += columns[1][i] * x[i];
      c += columns[2][i] * x[i];
    }
    x[j] -= a;
    x[j + 1] -= b;
    x[j + 2] -= c;
    for (Index k = j + 2; k >= j; --k) substitute(k, j + 3);
  }
  for (Index i = 0; i < node.columns; ++i) all[node.row_numbers[i]] = x[i];
}

/// In the elimination tree, where it comes later than its children. A root's is their number.
int parent_of(const Supernodes& factor, int s) {
  const Supernode node = supernode_of(factor, s);
  const std::vector<std::int64_t>& firsts = factor.first_columns;
  const std::int64_t row =
      node.rows > node.columns ? node.row_numbers[node.columns] : firsts.back();
  return static_cast<int>(std::ranges::upper_bound(firsts, row) - firsts.begin()) - 1;
}

}  // namespace

/// The trunk holds the supernodes whose subtrees exceed a thread's share. Those that hang from it
/// go to the thread that has least so far, the largest first.
RoundedFactor::RoundedFactor(Supernodes factor)
    : factor_(std::move(factor)), branches_(omp_get_max_threads()) {
  const int count = static_cast<int>(factor_.first_columns.size()) - 1;
  std::vector<Index> weights(count + 1);
  for (int s = 0; s < count; ++s) {
    const Supernode node = supernode_of(factor_, s);
    weights[s] += node.rows * node.columns;
    weights[parent_of(factor_, s)] += weights[s];
  }
  std::vector<int> largest_first(count);
  std::iota(largest_first.begin(), largest_first.end(), 0);
  std::ranges::stable_sort(largest_first, std::greater{}, [&](int s) { return weights[s]; });

  constexpr Index in_trunk = -1;
  std::vector<Index> owners(count + 1, in_trunk);
  std::vector<Index> loads(branches_.size());
  for (const int s : largest_first) {
    owners[s] = owners[parent_of(factor_, s)];
    if (owners[s] != in_trunk || weights[s] > weights[count] / std::ssize(loads)) continue;
    owners[s] = std::ranges::min_element(loads) - loads.begin();
    loads[owners[s]] += weights[s];
  }
  for (int s = 0; s < count; ++s) {
    std::vector<int>& group = owners[s] == in_trunk ? trunk_ : branches_[owners[s]];
    group.push_back(s);
  }
}

void RoundedFactor::solve(std::span<double> vector) const {
  const Index size = std::ssize(vector);
  Eigen::VectorXd force(size);
  for (Index i = 0; i < size; ++i) force[i] = vector[factor_.order[i]];
  const auto descend = [&](const std::vector<int>& group, double* all) {
    Eigen::VectorXd room(size);
    for (const int s : group) forward(supernode_of(factor_, s), force.data(), all, room.data());
  };
  const auto ascend = [&](const std::vector<int>& group, double* all) {
    Eigen::VectorXd room(size);
    std::for_each(group.rbegin(), group.rend(),
                  [&](int s) { backward(supernode_of(factor_, s), all, room.data()); });
  };

  Eigen::MatrixXd by_branch = Eigen::MatrixXd::Zero(size, std::ssize(branches_));
#pragma omp parallel for
  for (std::size_t b = 0; b < branches_.size(); ++b) descend(branches_[b], by_branch.col(b).data());
  Eigen::VectorXd all = by_branch.rowwise().sum();
  descend(trunk_, all.data());
  ascend(trunk_, all.data());
#pragma omp parallel for
  for (const std::vector<int>& branch : branches_) ascend(branch, all.data());
  for (Index i = 0; i < size; ++i) vector[factor_.order[i]] = all[i];
}

}  // namespace heddle
