// A textile as yarns. Generators and readers make one, and place() makes solids of it.
#pragma once

#include "geometry/features.hpp"
#include "geometry/section.hpp"

namespace heddle {

struct Station {
  Vector3 centre;
  Vector3 tangent;
  Vector3 up;  ///< The section's second axis. The first is up x tangent.
  std::shared_ptr<const Section> section;
};

/// Between two crossings or nodes. All is linear between stations, so they are dense.
inline constexpr int stations_per_span = 32;

/// An earlier yarn that, with all that surrounds it, is this one moved.
struct Twin {
  int yarn;
  int spans;  ///< How much further along this one is what that has at its start.
};

/// As it would lie with no other yarn in its way.
struct Yarn {
  /// The last is the first a period later. They are shared, as a large draft has a million.
  std::shared_ptr<const std::vector<Station>> stations;
  std::string material;
  YarnCount count;
  double twist = 0;           ///< In turns per mm, positive for Z.
  std::vector<Limit> limits;  ///< Platens and lanes that it keeps within.
  std::optional<Twin> twin;   ///< It saves working out the same contact again.

  Vector3 period() const { return stations->back().centre - stations->front().centre; }
  double length() const;
  double volume() const;
};

/// Throws InputError for `material_key` if the material has no name.
Yarn yarn_along(std::vector<Station> stations, const TowOptions& tow,
                const std::string& material_key);

/// What stays as it is where yarns press into each other.
enum class Conserved {
  volume,     ///< They swell elsewhere. Their material is the same throughout.
  filaments,  ///< In every section. Their material is the filaments', which the matrix fills.
};

/// Filaments pack no closer at random.
inline constexpr double densest_packing = 0.8;

struct Textile {
  Vector3 origin = Vector3::Zero();
  Matrix3 lattice;       ///< The cell's edges as columns.
  bool stacked = false;  ///< Whether the yarns repeat along the third edge too.
  std::string matrix;
  std::vector<Yarn> yarns;
  double clearance = 0;          ///< The least distance that contact keeps between yarns.
  Touch touch = Touch::nowhere;  ///< By construction. Contact may find more.
  std::optional<FlatTows> flat;  ///< If that describes the yarns.
  Pattern pattern;               ///< Of a weave.
  Conserved conserved = Conserved::volume;
  int plies = 1;  ///< How many the cell holds of the ply that it stands for.
  /// All that map the yarns onto themselves within the repeat, in shares of the edges, from 0 to 1.
  std::vector<Vector3> translations;

  double ply_thickness() const { return lattice(2, 2) / plies; }
};

/// Between warp and weft, if the yarns run along the cell's first two edges, and only so.
std::optional<double> yarn_angle(const Textile& textile);

}  // namespace heddle
