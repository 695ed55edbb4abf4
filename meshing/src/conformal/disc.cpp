#include "conformal/disc.hpp"

#include <numbers>
#include <numeric>

#include "conformal/patch.hpp"
#include "heddle/core/error.hpp"

namespace heddle {
namespace {

using std::numbers::pi;

// Where plies meet, the filaments' directions jump, and shear hands the load over in thin layers.
// These degrees of crowding give a rayon cord its least error for a number of elements.
constexpr double toward_seams = 2.3;
constexpr double toward_rim = 1.3;
constexpr double evenly = 1e-6;

// Rings of elements for each element size in the cord's radius. They keep the bricks near cubes.
constexpr double rings_in_cord = 0.56;
constexpr double rings_in_collar = 0.65;  ///< The matrix that turns with the cord.
constexpr double rings_in_frame = 0.8;    ///< The rest, for each growth of the radius by e.
constexpr double finer_in_slice = 1.5;    ///< A slice is cheap, and has no matrix to wait for.

// The collar ends this share of the way to the nearest face, and within this many radii.
constexpr double collar_share = 0.6;
constexpr double widest_collar = 1.5;

/// From -1 to 1, in at least `count` steps that shrink toward both ends.
std::vector<double> stops(double count, double crowding) {
  std::vector<double> places(static_cast<int>(std::ceil(count - 1e-6)) + 1);
  for (std::size_t i = 0; i < places.size(); ++i) {
    places[i] = std::tanh(crowding * (2.0 * i / (places.size() - 1.0) - 1)) / std::tanh(crowding);
  }
  return places;
}

std::vector<double> rings_of_cord(double fineness) {
  return stops(std::max(rings_in_cord * fineness, 3.0), toward_rim);
}

/// At a place that counts its entries.
double interpolate(const std::vector<double>& values, double place) {
  const std::size_t before = std::min(static_cast<std::size_t>(place), values.size() - 2);
  return std::lerp(values[before], values[before + 1], place - before);
}

class LayerMesher {
 public:
  LayerMesher(const Shape& shape, double size)
      : cord_(std::get<Plies>(shape.features)),
        radius_(cord_.radius),
        half_(shape.lattice.diagonal() / 2),
        ring_(std::min(widest_collar * radius_,
                       std::lerp(radius_, std::min(half_.y(), half_.z()), collar_share))),
        fineness_(std::max(radius_ / size, 3.0)),
        turn_(cord_.screw * shape.lattice(0, 0)) {
    const int repeats = static_cast<int>(std::lround(2 * pi / std::abs(turn_)));
    const int multiple = std::lcm(4, 2 * repeats);
    const int plies = static_cast<int>(cord_.sectors.size());
    spokes_ = multiple * std::max(1, static_cast<int>(std::ceil(2 * plies * fineness_ / multiple)));
    layers_ = spokes_ / (2 * repeats);
    corner_ = half_.z() > half_.y() ? (spokes_ / 4 + 1) / 2 : spokes_ / 8;
    place_spokes();
  }

  std::vector<Brick> bricks() const {
    std::vector<Brick> all;
    const std::vector<double> rings = rings_of_cord(fineness_);
    add(all, rings.size() - 1, true, [&](double u, double v, double w) {
      return polar(radius_ * (interpolate(rings, u) + 1) / 2,
                   interpolate(bearings_, v) + turn_ * w);
    });
    const int inner = static_cast<int>(std::ceil(rings_in_collar * fineness_));
    add(all, inner, false, [&](double u, double v, double w) {
      return polar(std::lerp(radius_, ring_, u / inner),
                   std::lerp(interpolate(bearings_, v), even_bearing(v), u / inner) + turn_ * w);
    });
    const double growth = half_.tail<2>().maxCoeff() / ring_;
    const int outer = static_cast<int>(std::ceil(rings_in_frame * fineness_ * std::log(growth)));
    add(all, outer, false, [&](double u, double v, double /*w*/) -> Vector3 {
      const Vector3 from = polar(ring_, 2 * pi * (corner_ + v) / spokes_);
      return from + (std::pow(growth, u / outer) - 1) / (growth - 1) * (on_frame(v) - from);
    });
    return all;
  }

 private:
  void place_spokes() {
    const auto [middle, half] = cord_.sectors[0];
    bearings_.push_back(middle - half);
    for (int piece = 0; piece < std::ssize(cord_.sectors); ++piece) {
      const double from = bearings_.back();
      const double angle = 2 * cord_.sectors[piece].half_angle;
      const int last =
          static_cast<int>(std::lround((from + angle - bearings_[0]) / (2 * pi) * spokes_));
      if (last <= std::ssize(pieces_))
        throw ComputationError("a ply is narrower than the elements");
      for (const double stop : stops(last - std::ssize(pieces_), toward_seams)) {
        if (stop > -1) bearings_.push_back(from + angle * (stop + 1) / 2);
      }
      pieces_.resize(last, piece);
    }
  }

  /// On the ring. A spoke lies along each axis, so that the mesh keeps the layer's half turns.
  double even_bearing(double spoke) const {
    const double step = 2 * pi / spokes_;
    return step * (spoke + std::round(bearings_[0] / step));
  }

  /// Spokes count from the first corner.
  Vector3 on_frame(double spoke) const {
    const double per_half = spokes_ / 2.0;
    const double on_top = per_half - 2 * corner_;
    const double halves = std::floor(spoke / per_half);
    const double rest = spoke - halves * per_half;
    const double side =
        2 * halves + (rest < on_top ? rest / on_top : 1 + (rest - on_top) / (2 * corner_));
    return {0, half_.y() * interpolate({1, -1, -1, 1, 1}, side),
            half_.z() * interpolate({1, 1, -1, -1, 1}, side)};
  }

  /// `map` takes the numbers of a ring and of a spoke, and the share of the cell's length.
  template <class Map>
  void add(std::vector<Brick>& all, int rings, bool in_cord, const Map& map) const {
    for (int index = 0; index < rings * spokes_ * layers_; ++index) {
      const int ring = index % rings, spoke = index / rings % spokes_,
                layer = index / (rings * spokes_);
      Brick& brick = all.emplace_back(Brick{.piece = in_cord ? pieces_[spoke] : -1});
      for (int n = 0; n < 20; ++n) {
        const auto [place, height] = hex20_node(n);
        const double w = (layer + height) / layers_;
        brick.nodes[n] = map(ring + quad_places[place][0], spoke + quad_places[place][1], w);
        brick.nodes[n].x() = 2 * half_.x() * w;
      }
    }
  }

  const Plies& cord_;
  double radius_;
  Vector3 half_;  ///< Of the cell.
  double ring_, fineness_;
  double turn_;  ///< Of the cord over the cell's length.
  int spokes_ = 0, layers_ = 0;
  int corner_ = 0;  ///< How many spokes the first corner of the frame lies from the y axis.
  std::vector<double> bearings_;  ///< Of the spokes in the cord, at x = 0.
  std::vector<int> pieces_;       ///< After each spoke.
};

}  // namespace

std::vector<Brick> cord_layer_bricks(const Shape& shape, double size) {
  return LayerMesher(shape, size).bricks();
}

std::vector<Quad> disc_quads(const Shape& shape, SectionLayout layout, double size) {
  const double radius = shape.lattice(1, 1) / 2;
  std::vector<Quad> quads;
  if (layout == SectionLayout::orthogonal) {
    const std::vector<double> lines = stops(2 * radius / size, evenly);
    const auto on_disc = [&](double u, double v) {
      return Vector3(0, radius * u * std::sqrt(1 - v * v / 2),
                     radius * v * std::sqrt(1 - u * u / 2));
    };
    add_patch(lines, lines, on_disc, 0, quads);
    return quads;
  }
  const double fineness = std::max(radius / size, 2.0);
  const Plies& cord = std::get<Plies>(shape.features);
  const bool plied = cord.section == Plies::Section::sectors;
  const std::vector<Sector> sectors = plied ? cord.sectors : std::vector{Sector{0, pi}};
  const std::vector<double> rings =
      plied ? rings_of_cord(finer_in_slice * fineness) : stops(fineness, evenly);
  for (int piece = 0; piece < std::ssize(sectors); ++piece) {
    const auto [middle, half] = sectors[piece];
    const auto in_sector = [&, from = middle, by = half](double u, double v) {
      return polar(radius * (u + 1) / 2, from + by * v);
    };
    add_patch(rings,
              plied ? stops((half + 0.5) * fineness, toward_seams) : stops(pi * fineness, evenly),
              in_sector, piece, quads);
  }
  return quads;
}

}  // namespace heddle
