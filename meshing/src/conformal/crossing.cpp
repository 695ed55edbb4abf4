// Between two crossings a yarn may pass from the lower layer to the upper one. So the absent yarn
// and the film close up toward the middle of each gap, where neighbouring crossings then have the
// same column whichever yarn is on top.
#include "conformal/crossing.hpp"

#include <numbers>

#include "conformal/disc.hpp"
#include "core/roots.hpp"
#include "meshing/mesh.hpp"
#include "plan/resolution.hpp"

namespace heddle {
namespace {

/// A layer's least height at the middle of an edge, over the mean at its ends. The first keeps a
/// parabola positive at its Gauss points, and the second a whole element.
constexpr double least_along_edge = 0.45;
constexpr double least_in_element = 0.75;

struct Span {
  double low, high;

  double height() const { return high - low; }
};

/// One yarn, as it would be without contact.
class Strand {
 public:
  Strand(const Shape& shape, int piece, double plumpness)
      : piece_(*shape.solids().pieces[piece]),
        stations_(*shape.textile->yarns[piece].stations),
        parts_(static_cast<double>(piece_.boxes().size())),
        thickness_(shape.lattice(2, 2)),
        plumpness_(plumpness) {}

  double half_width() const {
    const Station& first = stations_.front();
    const double nominal = first.section->half_size().x();
    return nominal / piece_.level(first.centre + nominal * first.up.cross(first.tangent), 0).gauge;
  }

  /// Above a point of the plane. At the yarn's edge it has no height.
  Span span_at(Vector3 point, bool is_edge) const {
    const double periods =
        (point - stations_[0].centre).dot(piece_.period) / piece_.period.squaredNorm();
    const double middle = centre_height(periods);
    const auto part = static_cast<int>(std::floor(periods * parts_));
    const auto outside = [&](double z) {
      point.z() = z;
      return piece_.level(point, part).gauge - 1;
    };
    if (is_edge || outside(middle) >= 0) return {middle, middle};
    const double reach = 3 * stations_[0].section->half_size().y();
    const double precision = 1e-12 * thickness_;
    Span span{find_root(outside, middle - reach, middle, precision),
              find_root(outside, middle, middle + reach, precision)};
    for (const Limit& platen : piece_.limits) {
      if (platen.normal.z() == 1) span.high = std::min(span.high, platen.offset);
      if (platen.normal.z() == -1) span.low = std::max(span.low, -platen.offset);
    }
    return {std::lerp(middle, span.low, plumpness_), std::lerp(middle, span.high, plumpness_)};
  }

 private:
  double centre_height(double periods) const {
    const auto segments = static_cast<double>(stations_.size() - 1);
    const double place = (periods - std::floor(periods)) * segments;
    const auto before = static_cast<std::size_t>(std::min(place, segments - 1));
    return std::lerp(stations_[before].centre.z(), stations_[before + 1].centre.z(),
                     place - static_cast<double>(before));
  }

  const Piece& piece_;
  const std::vector<Station>& stations_;
  double parts_, thickness_, plumpness_;
};

/// The lines crowd toward the yarn's edges, at equal angles of an ellipse. Lengths are in lanes.
Lane lane_of(int number, int lanes, double half_width, int elements, double element_size) {
  half_width = std::min(half_width, 0.5 - least_gap / 2);
  const double gap = 0.5 - half_width;
  Lane lane{.in_gap = 2 * static_cast<int>(std::ceil(gap / element_size))};
  lane.places.resize(2 * (elements + lane.in_gap) + 1);
  for (int line = 0; line < lane.lines(); ++line) {
    const int inside = lane.nearest_inside(line);
    const double angle = std::numbers::pi * (inside - lane.in_gap) / (2 * elements);
    const double offset = -half_width * std::cos(angle) + gap * (line - inside) / lane.in_gap;
    lane.places[line] = (number + 0.5 + offset) / lanes;
  }
  return lane;
}

/// Sets the film's thickness. The yarns give or take in proportion to their heights.
void set_film(Column& column, double film) {
  const double lower = column[2] - column[1];
  const double upper = column[4] - column[3];
  const double share = lower + upper > 0 ? lower / (lower + upper) : 0.5;
  column[2] -= share * (film - (column[3] - column[2]));
  column[3] = column[2] + film;
  column[1] = lower > 0 ? std::min(column[1], column[2]) : column[2];
  column[4] = upper > 0 ? std::max(column[4], column[3]) : column[3];
}

class CrossingBuilder {
 public:
  CrossingBuilder(const Shape& shape, Model model, int pick, int end, double element_size,
                  const std::vector<double>& plumpness)
      : shape_(shape),
        textile_(*shape.textile),
        weft_piece_(static_cast<int>(textile_.pattern[0].size()) + pick),
        warp_(shape, end, plumpness[end]),
        weft_(shape, weft_piece_, plumpness[weft_piece_]),
        warp_on_top_(textile_.pattern[pick][end] == 'x'),
        is_stacked_(model == Model::solid) {
    const int picks = static_cast<int>(textile_.pattern.size());
    const int ends = static_cast<int>(textile_.pattern[0].size());
    const double area = shape.lattice.col(0).cross(shape.lattice.col(1)).norm();
    const double weft_lane = area / shape.size().y() / picks;
    const double warp_lane = area / shape.size().x() / ends;
    crossing_.lanes = {
        lane_of(pick, picks, weft_.half_width() / weft_lane,
                elements_across(textile_.flat->weft_width, element_size), element_size / weft_lane),
        lane_of(end, ends, warp_.half_width() / warp_lane,
                elements_across(textile_.flat->warp_width, element_size),
                element_size / warp_lane)};
    crossing_.lower_piece = warp_on_top_ ? weft_piece_ : end;
    crossing_.upper_piece = warp_on_top_ ? end : weft_piece_;
    crossing_.columns.resize(x().places.size() * y().places.size());
  }

  Crossing build() {
    for_each(true, true, &CrossingBuilder::set_both);
    unfold_film();
    for_each(false, true, &CrossingBuilder::set_one);
    for_each(true, false, &CrossingBuilder::set_one);
    for_each(false, false, &CrossingBuilder::set_hole);
    for (const bool in_weft : {true, false}) {
      for (const bool in_warp : {true, false})
        for_each(in_weft, in_warp, &CrossingBuilder::unfold_covers);
    }
    return std::move(crossing_);
  }

 private:
  const Lane& x() const { return crossing_.lanes[0]; }
  const Lane& y() const { return crossing_.lanes[1]; }
  double thickness() const { return shape_.lattice(2, 2); }
  double least_height() const { return thinnest_film * textile_.flat->height; }
  double film_at(int i, int j) const { return crossing_.at(i, j)[3] - crossing_.at(i, j)[2]; }

  void for_each(bool in_weft, bool in_warp, void (CrossingBuilder::*set)(int, int)) {
    for (int j = 0; j < y().lines(); ++j) {
      for (int i = 0; i < x().lines(); ++i) {
        if ((x().way_out(i) == 0) == in_weft && (y().way_out(j) == 0) == in_warp)
          (this->*set)(i, j);
      }
    }
  }

  Span span_of(bool of_warp, int i, int j) const {
    const Vector3 point = shape_.lattice * Vector3(x().places[i], y().places[j], 0);
    Span span =
        of_warp ? warp_.span_at(point, y().is_edge(j)) : weft_.span_at(point, x().is_edge(i));
    if (is_stacked_) {
      // The next ply's yarns are parted from these by a film too, of which each ply has half.
      const double cover = least_height() / 2;
      return {std::max(span.low, cover), std::min(span.high, thickness() - cover)};
    }
    if (span.low < least_height()) span.low = 0;
    if (span.high > thickness() - least_height()) span.high = thickness();
    return span;
  }

  void set_both(int i, int j) {
    const Span lower = span_of(!warp_on_top_, i, j);
    const Span upper = span_of(warp_on_top_, i, j);
    Column& column = crossing_.at(i, j);
    column = {0, lower.low, lower.high, upper.low, upper.high, thickness()};
    set_film(column, std::max({film_at(i, j), textile_.clearance, least_height()}));
  }

  /// A layer's mean height at the ends of the edge that a node halves; zero for any other node.
  double mean_at_ends(int layer, int i, int j) const {
    if (i % 2 == j % 2) return 0;
    const Column& before = crossing_.at(i - i % 2, j - j % 2);
    const Column& after = crossing_.at(i + i % 2, j + j % 2);
    return (before[layer + 1] - before[layer] + after[layer + 1] - after[layer]) / 2;
  }

  void open_film(int i, int j, double share) {
    const double least = share * mean_at_ends(2, i, j);
    if (film_at(i, j) < least) set_film(crossing_.at(i, j), least);
  }

  bool is_film_folded(int i, int j) const {
    constexpr double least_share = 0.005;  // of its largest height
    Eigen::Matrix<double, 20, 1> heights;
    for (int n = 0; n < 20; ++n) {
      const auto [along, across] = quad_lines[hex20_node(n).first];
      heights[n] = film_at(i + along, j + across);
    }
    return std::ranges::any_of(
        reference_element(ElementType::hex20).points, [&](const GaussPoint& point) {
          return point.values.dot(heights) < least_share * heights.maxCoeff();
        });
  }

  /// Where the yarns come close, the film is opened no more than its elements need.
  void unfold_film() {
    constexpr int rounds = 7;
    for (int round = 0; round < rounds; ++round) {
      const double share =
          std::lerp(least_along_edge, least_in_element, std::min(1.0, round / 4.0));
      // All are found before any is opened, so that mirrored elements fare alike.
      std::vector<std::array<int, 2>> folded;
      for (int j = y().in_gap; j + 1 < y().lines() - y().in_gap; j += 2) {
        for (int i = x().in_gap; i + 1 < x().lines() - x().in_gap; i += 2) {
          if (round == 0 || is_film_folded(i, j)) folded.push_back({i, j});
        }
      }
      for (const auto& [i, j] : folded) {
        for (const auto& [along, across] : quad_lines) open_film(i + along, j + across, share);
      }
    }
  }

  void unfold_covers(int i, int j) {
    const double low = least_in_element * mean_at_ends(0, i, j);
    const double high = thickness() - least_in_element * mean_at_ends(4, i, j);
    Column& column = crossing_.at(i, j);
    for (int face = 1; face <= 4; ++face) column[face] = std::clamp(column[face], low, high);
  }

  double closing_film(int i, int j) const {
    const double at_edge = film_at(x().nearest_inside(i), y().nearest_inside(j));
    return at_edge * (1 - x().way_out(i)) * (1 - y().way_out(j));
  }

  void set_one(int i, int j) {
    const bool is_warp = y().way_out(j) == 0;
    const auto [low, high] = span_of(is_warp, i, j);
    const double below = low - closing_film(i, j);
    const double above = high + closing_film(i, j);
    crossing_.at(i, j) = is_warp == warp_on_top_ ? Column{0, below, below, low, high, thickness()}
                                                 : Column{0, low, high, above, above, thickness()};
  }

  /// A Coons patch from the two yarns' edges to the mid-plane at the hole's centre.
  void set_hole(int i, int j) {
    const int edge_i = x().nearest_inside(i);
    const int edge_j = y().nearest_inside(j);
    const double t = x().way_out(i);
    const double r = y().way_out(j);
    const double low = (1 - r) * crossing_.at(i, edge_j)[2] + (1 - t) * crossing_.at(edge_i, j)[2] -
                       (1 - t) * (1 - r) * crossing_.at(edge_i, edge_j)[2] +
                       t * r * thickness() / 2;
    const double high = low + closing_film(i, j);
    crossing_.at(i, j) = {0, low, low, high, high, thickness()};
  }

  const Shape& shape_;
  const Textile& textile_;
  int weft_piece_;
  Strand warp_, weft_;
  bool warp_on_top_;
  bool is_stacked_;
  Crossing crossing_;
};

}  // namespace

int elements_across(double width, double element_size) {
  constexpr double round_off = 1e-6;
  return std::max(2, static_cast<int>(std::ceil(width / element_size - round_off)));
}

Crossing crossing_of(const Shape& shape, Model model, int pick, int end, double element_size,
                     const std::vector<double>& plumpness) {
  return CrossingBuilder(shape, model, pick, end, element_size, plumpness).build();
}

}  // namespace heddle
