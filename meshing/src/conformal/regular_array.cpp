#include "conformal/regular_array.hpp"

#include <numbers>

#include "conformal/patch.hpp"
#include "plan/resolution.hpp"

namespace heddle {
namespace {

// The coarsest mesh, which each finer one divides evenly.
constexpr double coarsest_spokes =
    std::numbers::pi / 6;                ///< A parabola then misses 1e-4 of a disc.
constexpr double coarsest_growth = 0.4;  ///< Of the logarithm of a ring's radius.
constexpr int coarsest_rings_in_fibre = 2;

int divisions_for(const Shape& shape, double size) {
  return static_cast<int>(std::ceil(coarsest_regular_array(shape) / size - 1e-6));
}

/// The cell's edges are mirror lines, so it consists of whole wedges: the right triangles between a
/// fibre's centre, the neck toward a neighbour, and the corner where three or four fibres are as
/// far.
class WedgeMesher {
 public:
  WedgeMesher(const Shape& shape, double size)
      : cell_(Vector3::Zero(), shape.lattice.diagonal()),
        neighbours_(shape.solids().pieces.size() == 1 ? 4 : 6),
        wedge_(std::numbers::pi / neighbours_),
        radius_(std::get<Fibres>(shape.features).diameter / 2),
        neck_(shape.lattice(1, 1) / 2) {
    const int divisions = divisions_for(shape, size);
    // The load crosses to the neighbour within this angle, at which the gap has about doubled.
    const double neck_angle = std::sqrt(2 * (neck_ / radius_ - 1));
    const double crowding = std::asinh(wedge_ / neck_angle);
    const double spokes = std::ceil(std::max(crowding, wedge_ / coarsest_spokes) - 1e-6);
    bearings_ = mapped_stops(divisions * static_cast<int>(spokes), [&](double t) {
      return wedge_ * std::sinh(crowding * t) / std::sinh(crowding);
    });
    fibre_rings_ = mapped_stops(
        divisions * static_cast<int>(spokes + coarsest_rings_in_fibre - 1),
        [&](double t) { return 1 - std::sinh(crowding * (1 - t)) / std::sinh(crowding); });
    const double growth = std::log(neck_ / std::cos(wedge_) / radius_);
    matrix_rings_ = mapped_stops(divisions * static_cast<int>(std::ceil(growth / coarsest_growth)),
                                 [](double t) { return t; });
  }

  /// The first fibre lies in the middle, and a hexagonal array's second at the corners.
  std::vector<Quad> quads() const {
    std::vector<Quad> all;
    add_fibre({0, cell_.center().y(), cell_.center().z()}, 0, all);
    if (neighbours_ == 4) return all;
    for (const double y : {0.0, cell_.max().y()}) {
      for (const double z : {0.0, cell_.max().z()}) add_fibre({0, y, z}, 1, all);
    }
    return all;
  }

 private:
  void add_fibre(const Vector3& centre, int piece, std::vector<Quad>& all) const {
    std::vector<double> mirrored(bearings_.size());
    std::transform(bearings_.rbegin(), bearings_.rend(), mirrored.begin(), std::negate());
    for (int neighbour = 0; neighbour < neighbours_; ++neighbour) {
      add_wedge(centre, 2 * wedge_ * neighbour, mirrored, piece, all);
      add_wedge(centre, 2 * wedge_ * neighbour, bearings_, piece, all);
    }
  }

  /// The bearings count from `toward`, that of the neighbour.
  void add_wedge(const Vector3& centre, double toward, const std::vector<double>& bearings,
                 int piece, std::vector<Quad>& all) const {
    const double middle = toward + (bearings.front() + bearings.back()) / 2;
    if (!cell_.contains(centre + polar(radius_, middle))) return;
    const auto in_fibre = [&](double u, double bearing) -> Vector3 {
      return centre + polar(radius_ * u, toward + bearing);
    };
    const auto in_matrix = [&](double u, double bearing) -> Vector3 {
      const double growth = neck_ / std::cos(bearing) / radius_;
      return centre + polar(radius_ * std::pow(growth, u), toward + bearing);
    };
    add_patch(fibre_rings_, bearings, in_fibre, piece, all);
    add_patch(matrix_rings_, bearings, in_matrix, -1, all);
  }

  Box cell_;
  int neighbours_;
  double wedge_;  ///< Its angle.
  double radius_;
  double neck_;  ///< From a centre, half way to the next.
  std::vector<double> bearings_, fibre_rings_, matrix_rings_;
};

}  // namespace

double size_in_regular_array(const Shape& shape, double size) {
  return coarsest_regular_array(shape) / divisions_for(shape, size);
}

std::vector<Quad> regular_array_quads(const Shape& shape, double size) {
  return WedgeMesher(shape, size).quads();
}

}  // namespace heddle
