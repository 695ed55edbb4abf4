// The solids of a cell: what is at a point, and their surfaces.
#pragma once

#include <Eigen/Geometry>
#include <array>
#include <functional>
#include <vector>

#include "heddle/core/tensor.hpp"

namespace heddle {

using Box = Eigen::AlignedBox3d;
using Grid = std::array<int, 3>;

/// A gauge is below 1 inside a piece, and grows about linearly with the distance from its middle.
struct Level {
  double gauge;
  Vector3 gradient;
};

/// The half space normal . x <= offset.
struct Limit {
  Vector3 normal;
  double offset;
};

/// One yarn, ply, fibre or layer.
class Piece {
 public:
  virtual ~Piece() = default;

  /// Boxes that cover one period. Their index, counted on through later periods, is a "part":
  /// the hint as to where along the piece a point lies.
  virtual std::vector<Box> boxes() const = 0;
  virtual Level level(const Vector3& point, int part) const = 0;

  /// Material axes as columns, defined a little beyond the surface too.
  virtual Matrix3 axes(const Vector3& point, int part) const = 0;

  /// A tow whose packing varies has several phases.
  virtual int phase_at(const Vector3& /*point*/, int /*part*/) const { return phase; }

  /// At eight places about a point, so close that the piece's own bends are negligible among them.
  virtual std::array<Level, 8> levels(const Vector3& centre, const std::array<Vector3, 8>& offsets,
                                      int part) const;

  int phase = 0;
  double inradius = 0;               ///< A point is at least (1 - gauge) inradius deep.
  Vector3 period = Vector3::Zero();  ///< The translation that maps an endless piece onto itself.
  std::vector<Limit> limits;
};

/// A smooth patch of surface: s from 0 to 1 along one period, t from 0 to 1 across.
using Sheet = std::function<Vector3(double s, double t)>;

/// A piece's surface. The sheets follow each other anticlockwise about the direction of s.
struct Body {
  int phase = 0;
  std::vector<Sheet> sides;
  int spans = 1;         ///< How many bends, crossings or eighths of a turn it has along s.
  bool is_tube = false;  ///< Whether it is round, with two sides that no other body shares.
};

/// The least box about the image of a box.
Box mapped(const Matrix3& map, const Box& box);

/// A straight line from `from` to `to`, swept along `edge`.
Sheet flat_sheet(const Vector3& from, const Vector3& to, const Vector3& edge);

/// The four sides of a box, along x.
std::vector<Sheet> box_sides(const Box& box);

}  // namespace heddle
