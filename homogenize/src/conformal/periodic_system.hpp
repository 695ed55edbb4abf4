#pragma once

#include <memory>

#include "conformal/sparse_solver.hpp"
#include "meshing/mesh.hpp"

namespace heddle {

/// Multigrid knows nothing of set_signs().
enum class Solvers { any, direct };

/// The symmetric stiffness matrix of a mesh's periodic fluctuations, and its solver.
/// On a slice with a turn, the far face's displacement is the near face's, rotated. With a complex
/// Scalar it also gains the phase exp(i turn), as it does when a cord is bent.
template <class Scalar>
class PeriodicSystem {
 public:
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  /// Orders the unknowns. Throws OutOfMemory if no solver would fit.
  PeriodicSystem(const Mesh& mesh, double memory_limit, const Context& context,
                 Solvers allowed = Solvers::any);

  int size() const { return matrix_.size; }
  double bytes() const { return solver_->bytes(); }

  /// For each node, its displacement over its master's, by axis. They are 1 unless they are set.
  void set_signs(std::vector<Vector3> signs) { signs_ = std::move(signs); }

  /// From periodic unknowns to an element's nodal values, and its adjoint, which adds.
  Matrix gather(int element, const Eigen::Ref<const Matrix>& all) const;
  void scatter(int element, Matrix forces, Eigen::Ref<Matrix> all) const;

  /// The same for all the mesh's nodes, with three rows for each.
  Matrix to_nodes(const Matrix& all) const;
  Matrix from_nodes(const Matrix& forces) const;

  void clear();
  void add(int element, const Eigen::Ref<const Eigen::MatrixXd>& stiffness);

  /// Holds the rigid motions. False if the matrix is not positive definite.
  bool factorize();
  Matrix solve(const Matrix& forces) const { return solver_->solve(forces); }
  Matrix precondition(const Matrix& force) const { return solver_->precondition(force); }

 private:
  using NodeVector = Eigen::Matrix<Scalar, 3, 1>;

  NodeVector at_node(int node, const Eigen::Ref<const Matrix>& all, int load) const;
  void add_at_node(int node, NodeVector force, Eigen::Ref<Matrix>& all, int load) const;

  void number_unknowns();
  void make_pattern(bool upper_only);
  OwnNodes own_nodes() const;
  void use_petsc(bool direct);
  Scalar* entry(int row, int column);

  void hold_rigid_motions();
  void hold_vanishing_unknowns();

  const Mesh& mesh_;
  std::vector<int> first_;  ///< Each node's first unknown.
  std::vector<Vector3> signs_;
  int own_ = 0;  ///< How many of the unknowns are this rank's.
  Eigen::Matrix<Scalar, 3, 3> turn_;
  SparseColumns<Scalar> matrix_;
  std::unique_ptr<SparseSolver<Scalar>> solver_;
};

}  // namespace heddle
