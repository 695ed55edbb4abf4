#include "conformal/periodic_system.hpp"

#include <numeric>

#include "core/invariant.hpp"
#include "core/linear_algebra.hpp"
#include "core/ranks.hpp"
#include "memory.hpp"

namespace heddle {

template <class Scalar>
PeriodicSystem<Scalar>::PeriodicSystem(const Mesh& mesh, double memory_limit,
                                       const Context& context, Solvers allowed)
    : mesh_(mesh),
      first_(mesh.nodes.size()),
      signs_(mesh.nodes.size(), Vector3::Ones()),
      turn_(rotation_about(0, mesh.turn).cast<Scalar>()) {
  if constexpr (!std::is_same_v<Scalar, double>) turn_ *= std::polar(1.0, mesh.turn);
  invariant(mesh.masters.size() == mesh.nodes.size(), "the mesh's nodes are paired");
  invariant(std::is_same_v<Scalar, double> || mesh.owners.empty(), "a complex system is whole");
  number_unknowns();
  if (mesh.owners.empty()) {
    make_pattern(true);
    solver_ = cholmod_solver(matrix_, context);
    if (bytes() > memory_limit && allowed == Solvers::any) use_petsc(false);
  } else {
    constexpr int largest_direct = 300000;  // unknowns; multigrid needs far less memory beyond
    use_petsc(size() <= largest_direct);
    if (!solver_)
      throw ComputationError(
          "this Heddle was built without PETSc; run it alone, or use mesh = \"voxel\"");
  }
  if (bytes() > memory_limit) throw OutOfMemory(bytes(), memory_limit);
}

/// Rank by rank.
template <class Scalar>
void PeriodicSystem<Scalar>::number_unknowns() {
  const Ranks& team = *mesh_.ranks;
  const auto owner = [&](int node) { return mesh_.owners.empty() ? 0 : mesh_.owners[node]; };
  std::vector<int> nodes(first_.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  std::ranges::stable_sort(nodes, {}, owner);
  for (const int node : nodes) {
    if (mesh_.masters[node] != node) continue;
    first_[node] = matrix_.size;
    matrix_.size += 3;
    if (owner(node) < team.rank) matrix_.first += 3;
    if (owner(node) == team.rank) own_ += 3;
  }
  for (const int node : nodes) first_[node] = first_[mesh_.masters[node]];
}

template <class Scalar>
void PeriodicSystem<Scalar>::make_pattern(bool upper_only) {
  std::vector<std::vector<int>> neighbours(own_ / 3);
  for (int element = 0; element < mesh_.elements(); ++element) {
    for (const int a : mesh_.nodes_of(element)) {
      const int column = first_[a] - matrix_.first;
      if (column < 0 || column >= own_) continue;
      for (const int b : mesh_.nodes_of(element)) {
        if (!upper_only || first_[b] <= first_[a]) neighbours[column / 3].push_back(first_[b]);
      }
    }
  }
  matrix_ = {matrix_.size, matrix_.first, upper_only};
  std::size_t entries = 0;
  for (std::vector<int>& rows : neighbours) {
    std::ranges::sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    entries += 9 * rows.size();
  }
  matrix_.rows.reserve(entries);
  for (int column = 0; column < own_; ++column) {
    for (const int row : neighbours[column / 3]) {
      for (int k = 0; k < 3; ++k) matrix_.rows.push_back(row + k);
    }
    matrix_.starts.push_back(std::ssize(matrix_.rows));
  }
  matrix_.values.resize(entries);
}

template <class Scalar>
OwnNodes PeriodicSystem<Scalar>::own_nodes() const {
  OwnNodes own{std::vector<double>(own_), std::vector<std::array<int, 2>>(own_ / 3)};
  for (int element = 0; element < mesh_.elements(); ++element) {
    const std::span<const int> nodes = mesh_.nodes_of(element);
    for (int a = 0; a < std::ssize(nodes); ++a) {
      const int column = first_[nodes[a]] - matrix_.first;
      if (column < 0 || column >= own_) continue;
      std::ranges::copy(mesh_.nodes[mesh_.masters[nodes[a]]], &own.places[column]);
      const auto [from, to] = corners_around(mesh_.type, a);
      own.ends[column / 3] = {first_[nodes[from]], first_[nodes[to]]};
    }
  }
  return own;
}

/// Changes nothing if PETSc is not installed. Debian's is for real numbers only.
template <class Scalar>
void PeriodicSystem<Scalar>::use_petsc(bool direct) {
  if constexpr (std::is_same_v<Scalar, double>) {
    auto* const make =
        reinterpret_cast<MakePetscSolver*>(plugin_function("libheddle_petsc.so", "heddle_petsc"));
    if (make == nullptr) return;
    solver_.reset();
    make_pattern(false);
    solver_.reset(make(matrix_, own_nodes(), direct));
  }
}

/// Null if this rank does not store it.
template <class Scalar>
Scalar* PeriodicSystem<Scalar>::entry(int row, int column) {
  const int own = column - matrix_.first;
  if (own < 0 || own >= own_ || (matrix_.upper_only && row > column)) return nullptr;
  const std::int64_t* rows = matrix_.rows.data();
  const std::int64_t* found =
      std::lower_bound(rows + matrix_.starts[own], rows + matrix_.starts[own + 1], row);
  return &matrix_.values[found - rows];
}

template <class Scalar>
auto PeriodicSystem<Scalar>::at_node(int node, const Eigen::Ref<const Matrix>& all, int load) const
    -> NodeVector {
  const NodeVector value = all.template block<3, 1>(first_[node], load).cwiseProduct(signs_[node]);
  return mesh_.is_turned(node) ? turn_ * value : value;
}

template <class Scalar>
void PeriodicSystem<Scalar>::add_at_node(int node, NodeVector force, Eigen::Ref<Matrix>& all,
                                         int load) const {
  if (mesh_.is_turned(node)) force = turn_.adjoint() * force;
  all.template block<3, 1>(first_[node], load) += force.cwiseProduct(signs_[node]);
}

template <class Scalar>
auto PeriodicSystem<Scalar>::gather(int element, const Eigen::Ref<const Matrix>& all) const
    -> Matrix {
  const std::span<const int> nodes = mesh_.nodes_of(element);
  Matrix values(3 * nodes.size(), all.cols());
  for (int load = 0; load < all.cols(); ++load) {
    for (std::size_t a = 0; a < nodes.size(); ++a)
      values.template block<3, 1>(3 * a, load) = at_node(nodes[a], all, load);
  }
  return values;
}

template <class Scalar>
void PeriodicSystem<Scalar>::scatter(int element, Matrix forces, Eigen::Ref<Matrix> all) const {
  const std::span<const int> nodes = mesh_.nodes_of(element);
  for (int load = 0; load < all.cols(); ++load) {
    for (std::size_t a = 0; a < nodes.size(); ++a)
      add_at_node(nodes[a], forces.template block<3, 1>(3 * a, load), all, load);
  }
}

template <class Scalar>
auto PeriodicSystem<Scalar>::to_nodes(const Matrix& all) const -> Matrix {
  const Eigen::Ref<const Matrix> unknowns = all;
  Matrix values(3 * first_.size(), all.cols());
  for (int load = 0; load < all.cols(); ++load) {
    for (int node = 0; node < std::ssize(first_); ++node)
      values.template block<3, 1>(3 * node, load) = at_node(node, unknowns, load);
  }
  return values;
}

template <class Scalar>
auto PeriodicSystem<Scalar>::from_nodes(const Matrix& forces) const -> Matrix {
  Matrix all = Matrix::Zero(size(), forces.cols());
  Eigen::Ref<Matrix> sums = all;
  for (int load = 0; load < all.cols(); ++load) {
    for (int node = 0; node < std::ssize(first_); ++node)
      add_at_node(node, forces.template block<3, 1>(3 * node, load), sums, load);
  }
  return all;
}

template <class Scalar>
void PeriodicSystem<Scalar>::clear() {
  std::ranges::fill(matrix_.values, 0);
}

template <class Scalar>
void PeriodicSystem<Scalar>::add(int element, const Eigen::Ref<const Eigen::MatrixXd>& stiffness) {
  const std::span<const int> nodes = mesh_.nodes_of(element);
  for (std::size_t b = 0; b < nodes.size(); ++b) {
    for (std::size_t a = 0; a < nodes.size(); ++a) {
      Scalar* values = entry(first_[nodes[a]], first_[nodes[b]]);
      if (values == nullptr) continue;
      const Matrix3 signs = signs_[nodes[a]] * signs_[nodes[b]].transpose();
      Eigen::Matrix<Scalar, 3, 3> block =
          stiffness.block<3, 3>(3 * a, 3 * b).cwiseProduct(signs).cast<Scalar>();
      if (mesh_.is_turned(nodes[a])) block = turn_.adjoint() * block;
      if (mesh_.is_turned(nodes[b])) block = block * turn_;
      const std::int64_t* starts = &matrix_.starts[first_[nodes[b]] - matrix_.first];
      for (int k = 0; k < 3; ++k) {
        Eigen::Map<Eigen::Matrix<Scalar, 3, 1>>(values + (starts[k] - starts[0])) += block.col(k);
      }
    }
  }
}

/// One spring for each rigid motion. The loads are in balance, so the springs carry nothing.
template <class Scalar>
void PeriodicSystem<Scalar>::hold_rigid_motions() {
  const auto hold = [&](int node, int axis) {
    if (Scalar* diagonal = entry(first_[node] + axis, first_[node] + axis)) *diagonal *= 2;
  };
  if (!std::is_same_v<Scalar, double>) return hold(0, 1);  // only a translation gains that phase
  Vector3 least_signs = Vector3::Ones();
  for (const Vector3& signs : signs_) least_signs = least_signs.cwiseMin(signs);
  for (const auto& [node, axis] : rigid_supports(mesh_)) {
    if (least_signs[axis] == 1) hold(node, axis);  // other signs rule the translation out
  }
}

/// They stay in the matrix, so that one ordering serves all signs.
template <class Scalar>
void PeriodicSystem<Scalar>::hold_vanishing_unknowns() {
  for (std::size_t node = 0; node < first_.size(); ++node) {
    for (int axis = 0; axis < 3; ++axis) {
      if (signs_[node][axis] == 0) *entry(first_[node] + axis, first_[node] + axis) = 1;
    }
  }
}

template <class Scalar>
bool PeriodicSystem<Scalar>::factorize() {
  hold_rigid_motions();
  hold_vanishing_unknowns();
  return solver_->factorize();
}

template class PeriodicSystem<double>;
template class PeriodicSystem<std::complex<double>>;

}  // namespace heddle
