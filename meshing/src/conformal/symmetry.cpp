#include "meshing/symmetry.hpp"

#include <Eigen/LU>
#include <bit>

#include "point_index.hpp"

namespace heddle {
namespace {

/// Of the cell's size. The meshers keep distinct nodes twice as far apart.
constexpr double same_place = 1e-8;

/// In lattice coordinates.
struct Isometry {
  Vector3 signs = Vector3::Ones();
  Vector3 shift = Vector3::Zero();

  Vector3 operator()(const Vector3& place) const { return signs.cwiseProduct(place) + shift; }
  Isometry after(const Isometry& first) const {
    return {signs.cwiseProduct(first.signs), (*this)(first.shift)};
  }
};

/// The column of `places` that lies at this one.
std::optional<int> column_at(const Eigen::Matrix3Xd& places, const Vector3& place, double reach) {
  int nearest = 0;
  const double squared = (places.colwise() - place).colwise().squaredNorm().minCoeff(&nearest);
  return squared <= reach * reach ? std::optional(nearest) : std::nullopt;
}

class SymmetrySearch {
 public:
  SymmetrySearch(const Mesh& mesh, const MaterialSymmetry& is_unchanged)
      : mesh_(mesh), is_unchanged_(is_unchanged), reach_(same_place * mesh.lattice.norm()) {
    const Matrix3 inverse = mesh.lattice.inverse();
    centres_.reserve(mesh.elements());
    for (int element = 0; element < mesh.elements(); ++element) {
      const Vector3 centre = mesh.coordinates_of(element).rowwise().mean();
      centres_.emplace_back(inverse * (centre - mesh.origin));
      if (index_.insert(centres_.back()) == std::ssize(indexed_)) indexed_.push_back(element);
    }
  }

  std::vector<MeshSymmetry> run() {
    const std::vector<int> images = elements_like_the_first();
    // Translations come first: no unit load is odd under one, so they save the most.
    for (int reversed = 0; reversed < 8; ++reversed) {
      Vector3 signs;
      for (int k = 0; k < 3; ++k) signs[k] = (reversed >> k & 1) != 0 ? -1 : 1;
      if (!keeps_lattice(signs)) continue;
      for (const int image : images)
        consider({signs, centres_[image] - signs.cwiseProduct(centres_[0])});
    }
    return std::move(found_);
  }

 private:
  Eigen::Matrix3Xd nodes_about_centre(int element) const {
    return mesh_.coordinates_of(element).colwise() -
           (mesh_.origin + mesh_.lattice * centres_[element]).eval();
  }

  Eigen::Matrix3Xd gauss_points_of(const Eigen::Matrix3Xd& nodes) const {
    const std::vector<GaussPoint>& points = reference_element(mesh_.type).points;
    Eigen::Matrix3Xd places(3, points.size());
    for (int i = 0; i < places.cols(); ++i) places.col(i) = nodes.lazyProduct(points[i].values);
    return places;
  }

  std::vector<int> elements_like_the_first() const {
    const double size = nodes_about_centre(0).norm();
    std::vector<int> alike;
    for (int element = 0; element < mesh_.elements(); ++element) {
      if (mesh_.phases[element] != mesh_.phases[0]) continue;
      if (std::abs(nodes_about_centre(element).norm() - size) < reach_) alike.push_back(element);
    }
    return alike;
  }

  bool keeps_lattice(const Vector3& signs) const {
    return (signs.asDiagonal() * mesh_.lattice - mesh_.lattice * signs.asDiagonal()).isZero(reach_);
  }

  /// Up to whole periods.
  bool are_same(const Isometry& a, const Isometry& b) const {
    Vector3 apart = a.shift - b.shift;
    for (int k = 0; k < periodic_axes(mesh_.model); ++k) apart[k] -= std::round(apart[k]);
    return a.signs == b.signs && apart.isZero(same_place);
  }

  bool extends_group(const Isometry& candidate) const {
    if (!are_same(candidate.after(candidate), {})) return false;
    return std::ranges::all_of(group_, [&](const Isometry& member) {
      return !are_same(candidate, member) &&
             are_same(candidate.after(member), member.after(candidate));
    });
  }

  /// Curvatures refer to the cell's centre, so it must stay between the free faces.
  bool keeps_centre(const Isometry& candidate) const {
    const Vector3 moved = candidate(Vector3::Constant(0.5)) - Vector3::Constant(0.5);
    return moved.tail(3 - periodic_axes(mesh_.model)).isZero(same_place);
  }

  void consider(const Isometry& candidate) {
    if (!keeps_centre(candidate) || !extends_group(candidate)) return;
    MeshSymmetry symmetry{candidate.signs, std::vector(mesh_.nodes.size(), -1),
                          std::vector(mesh_.elements(), -1)};
    for (int element = 0; element < mesh_.elements(); ++element) {
      if (symmetry.elements[element] >= 0) continue;
      const std::optional<int> image = element_at(candidate(centres_[element]));
      if (!image || symmetry.elements[*image] >= 0 || !pair_up(element, *image, symmetry)) return;
    }
    found_.push_back(std::move(symmetry));
    const std::size_t members = group_.size();
    group_.reserve(2 * members);
    for (std::size_t i = 0; i < members; ++i) group_.push_back(candidate.after(group_[i]));
  }

  std::optional<int> element_at(Vector3 centre) const {
    for (int k = 0; k < periodic_axes(mesh_.model); ++k) centre[k] -= std::floor(centre[k]);
    const std::optional<int> found = index_.find(centre);
    return found ? std::optional(indexed_[*found]) : std::nullopt;
  }

  /// Enters two elements and their nodes as each other's images. False if they are not.
  bool pair_up(int element, int image, MeshSymmetry& symmetry) const {
    const int phase = mesh_.phases[element];
    if (mesh_.phases[image] != phase) return false;
    const Eigen::Matrix3Xd moved = symmetry.signs.asDiagonal() * nodes_about_centre(element);
    const Eigen::Matrix3Xd wanted = nodes_about_centre(image);
    for (int a = 0; a < moved.cols(); ++a) {
      const std::optional<int> b = column_at(wanted, moved.col(a), reach_);
      if (!b) return false;
      const int from = mesh_.masters[mesh_.nodes_of(element)[a]];
      const int to = mesh_.masters[mesh_.nodes_of(image)[*b]];
      const bool are_both_free = symmetry.nodes[from] < 0 && symmetry.nodes[to] < 0;
      if (!are_both_free && symmetry.nodes[from] != to) return false;
      symmetry.nodes[from] = to;
      symmetry.nodes[to] = from;
    }
    const Eigen::Matrix3Xd moved_points = gauss_points_of(moved);
    const Eigen::Matrix3Xd wanted_points = gauss_points_of(wanted);
    const Eigen::Index points = moved_points.cols();
    for (int i = 0; i < points; ++i) {
      const std::optional<int> j = column_at(wanted_points, moved_points.col(i), reach_);
      if (!j) return false;
      const Matrix3 moved_axes = symmetry.signs.asDiagonal() * mesh_.axes[element * points + i];
      if (!is_unchanged_(phase, mesh_.axes[image * points + *j].transpose() * moved_axes))
        return false;
    }
    symmetry.elements[element] = image;
    symmetry.elements[image] = element;
    return true;
  }

  const Mesh& mesh_;
  const MaterialSymmetry& is_unchanged_;
  double reach_;
  std::vector<Vector3> centres_;  ///< Of the elements, in lattice coordinates.
  PointIndex index_{0.01};        ///< Of those, to `same_place`.
  std::vector<int> indexed_;      ///< The element at each point of the index.
  std::vector<Isometry> group_{Isometry{}};
  std::vector<MeshSymmetry> found_;
};

}  // namespace

std::vector<MeshSymmetry> symmetries_of(const Mesh& mesh, const MaterialSymmetry& is_unchanged) {
  // The mirror of a slice across x moves no element, so it would only add factorizations.
  const Eigen::RowVectorXd along = mesh.coordinates_of(0).row(0);
  const bool is_slice = along.maxCoeff() - along.minCoeff() > (1 - same_place) * mesh.lattice(0, 0);
  if (is_slice || mesh.model == Model::beam) return {};
  return SymmetrySearch(mesh, is_unchanged).run();
}

std::vector<Vector3> FundamentalDomain::signs(Parity parity) const {
  // By axis, the moves that change a component's sign.
  std::array<std::uint64_t, 3> odd{};
  for (int k = 0; k < 3; ++k) {
    for (unsigned move = 0; move < parities; ++move) {
      const std::uint64_t is_odd = std::popcount(move & (parity ^ parity_of_axis[k])) % 2;
      odd[k] |= is_odd << move;
    }
  }
  std::vector<Vector3> all(moves.size());
  for (std::size_t node = 0; node < moves.size(); ++node) {
    for (int k = 0; k < 3; ++k) {
      const bool keeps = (moves[node] & ~odd[k]) != 0;
      const bool reverses = (moves[node] & odd[k]) != 0;
      all[node][k] = (keeps ? 1 : 0) - (reverses ? 1 : 0);
    }
  }
  return all;
}

}  // namespace heddle
