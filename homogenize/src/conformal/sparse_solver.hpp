#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <memory>
#include <vector>

namespace heddle {

struct Context;

/// The columns from `first` on of a Hermitian matrix, compressed, in whole 3 x 3 blocks.
template <class Scalar>
struct SparseColumns {
  int columns() const { return static_cast<int>(starts.size()) - 1; }

  int size = 0, first = 0;
  bool upper_only = true;
  std::vector<std::int64_t> starts{0}, rows;
  std::vector<Scalar> values;
};

/// Refers to the matrix that it was made for, whose values may change.
template <class Scalar>
class SparseSolver {
 public:
  virtual ~SparseSolver() = default;
  virtual double bytes() const = 0;
  /// False if the matrix is found not to be positive definite.
  virtual bool factorize() = 0;
  /// Whole vectors, alike on every rank.
  virtual Eigen::MatrixX<Scalar> solve(const Eigen::MatrixX<Scalar>& forces) const = 0;
  /// The same for one force, but it may trade digits for speed.
  virtual Eigen::MatrixX<Scalar> precondition(const Eigen::MatrixX<Scalar>& force) const {
    return solve(force);
  }
};

/// Needs the upper triangle. It only orders the unknowns, so bytes() comes before they are used.
/// This and factorize() may throw Cancelled.
template <class Scalar>
std::unique_ptr<SparseSolver<Scalar>> cholmod_solver(SparseColumns<Scalar>& matrix,
                                                     const Context& context);

/// What multigrid knows of the nodes that a rank's columns belong to.
struct OwnNodes {
  std::vector<double> places;  ///< Three for each.
  /// The first unknowns of the corners at the ends of its edge; for a corner, its own twice.
  std::vector<std::array<int, 2>> ends;
};

/// The plug-in's function "heddle_petsc". It needs whole columns. The matrix is shared among all
/// ranks, unless it has all its columns.
using MakePetscSolver = SparseSolver<double>*(const SparseColumns<double>& matrix, OwnNodes nodes,
                                              bool direct);

}  // namespace heddle
