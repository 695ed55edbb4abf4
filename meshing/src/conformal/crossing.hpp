// The surfaces of the two yarns about one crossing of a weave, as heights over its plane.
#pragma once

#include "geometry/shape.hpp"

namespace heddle {

/// Lines of nodes across one yarn's lane, from the middle of one gap to the middle of the next.
/// Every other line is an edge of elements.
struct Lane {
  std::vector<double> places;  ///< In lattice coordinates.
  int in_gap = 0;              ///< So many lines lie beyond the yarn on either side.

  int lines() const { return static_cast<int>(places.size()); }
  /// The nearest line that is within the yarn or on its edge.
  int nearest_inside(int line) const { return std::clamp(line, in_gap, lines() - 1 - in_gap); }
  bool is_edge(int line) const { return line == in_gap || line == lines() - 1 - in_gap; }
  /// From 0 within the yarn to 1 in the middle of the gap.
  double way_out(int line) const { return std::abs(line - nearest_inside(line)) / (1.0 * in_gap); }
};

/// The lines of the nodes of an element's foot, from its first corner, in the order of a Quad.
inline constexpr std::array<std::array<int, 2>, 8> quad_lines{
    {{0, 0}, {2, 0}, {2, 2}, {0, 2}, {1, 0}, {2, 1}, {1, 2}, {0, 1}}};

/// From the bottom up, the faces of five layers: matrix, the lower yarn, a film of matrix, the
/// upper yarn, and matrix. A layer that is absent has no height.
using Column = std::array<double, 6>;

struct Crossing {
  std::array<Lane, 2> lanes;  ///< Along x, across the weft; and along y, across the warp.
  int lower_piece = 0, upper_piece = 0;
  std::vector<Column> columns;  ///< With x fastest.

  Column& at(int i, int j) { return columns[j * lanes[0].lines() + i]; }
  const Column& at(int i, int j) const { return columns[j * lanes[0].lines() + i]; }
};

int elements_across(double width, double element_size);

/// Of a shape that suits_columns(). By piece, `plumpness` multiplies the yarn's height.
Crossing crossing_of(const Shape& shape, Model model, int pick, int end, double element_size,
                     const std::vector<double>& plumpness);

}  // namespace heddle
