// Which pieces, and which of their periodic copies, are at a point.
#pragma once

#include "geometry/shape.hpp"

namespace heddle {

/// A piece moved by a lattice vector that is not its own period.
struct Copy {
  int piece;
  Vector3 shift;
  int parts_per_period;
  std::vector<std::pair<int, Box>> parts;
};

struct Depth {
  int copy;
  int part;
  Level level;
  double distance;  ///< To the tangent plane of the surface, after contact; negative inside.
  Vector3 normal;
  double sure_depth;  ///< No surface is nearer than this to a point inside.
};

/// The copies that reach into one box. It has scratch space, so each thread needs its own.
class Neighbourhood {
 public:
  Neighbourhood(const Locator& locator, std::vector<Copy> copies)
      : locator_(&locator), copies_(std::move(copies)) {}

  /// For each copy whose boxes hold the point, in the order of the pieces.
  const std::vector<Depth>& depths(const Vector3& point) { return depths(Box(point)); }

  /// The same for the copies whose boxes meet a box, at its centre.
  const std::vector<Depth>& depths(const Box& box);

  /// At eight places about that centre, for those of its copies that may reach into the
  /// parallelepiped which has the places half way to its corners.
  const std::array<std::vector<Depth>, 8>& depths_in_eighths(const Vector3& centre,
                                                             const std::array<Vector3, 8>& offsets);

  /// The copy that has the point, or null for the matrix. Valid until the next call.
  const Depth* containing(const Vector3& point);

  const std::vector<Copy>& copies() const { return copies_; }
  const Piece& piece(const Depth& depth) const;
  int phase(const Depth& depth, const Vector3& point) const;
  Matrix3 axes(const Depth& depth, const Vector3& point) const;

  /// Whether this is the piece itself, unmoved.
  bool is_original(const Depth& depth, int piece) const;

 private:
  Depth depth_at(const Vector3& point, int copy, int part, const Level& level) const;
  void share_by_gauge(std::vector<Depth>& found) const;

  const Locator* locator_;
  std::vector<Copy> copies_;
  std::vector<Depth> depths_;
  std::array<std::vector<Depth>, 8> eighths_;
};

class Locator {
 public:
  Locator(const Solids& solids, const Matrix3& lattice);
  ~Locator();

  Neighbourhood near(const Box& box) const;

 private:
  friend class Neighbourhood;
  struct Tree;

  void collect(const Box& box, const Vector3& shift, std::vector<Copy>& copies) const;

  std::vector<std::shared_ptr<const Piece>> pieces_;
  std::optional<double> clearance_;
  Matrix3 lattice_;
  std::array<bool, 3> repeats_;
  Box extent_;  ///< Of all parts, in lattice coordinates.
  std::unique_ptr<Tree> tree_;
};

}  // namespace heddle
