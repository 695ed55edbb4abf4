#include "conformal/columns.hpp"

#include "conformal/crossing.hpp"
#include "core/linear_algebra.hpp"
#include "meshing/mesh.hpp"

namespace heddle {
namespace {

double narrower_width(const Shape& shape) {
  return std::min(shape.textile->flat->warp_width, shape.textile->flat->weft_width);
}

/// Adds the `count` bricks of one layer over the element whose first corner is at lines i and j.
void add_stack(const Shape& shape, const Crossing& crossing, std::array<int, 2> corner, int layer,
               int count, std::vector<Brick>& bricks) {
  std::array<Vector3, 8> feet;
  std::array<double, 8> heights{};
  for (int k = 0; k < 8; ++k) {
    const int i = corner[0] + quad_lines[k][0];
    const int j = corner[1] + quad_lines[k][1];
    feet[k] = shape.lattice * Vector3(crossing.lanes[0].places[i], crossing.lanes[1].places[j], 0);
    feet[k].z() = crossing.at(i, j)[layer];
    heights[k] = crossing.at(i, j)[layer + 1] - feet[k].z();
  }
  if (std::ranges::max(heights) < 1e-9 * shape.lattice(2, 2)) return;
  const int piece = layer == 1 ? crossing.lower_piece : layer == 3 ? crossing.upper_piece : -1;
  for (int level = 0; level < count; ++level) {
    Brick& brick = bricks.emplace_back(Brick{.piece = piece});
    for (int n = 0; n < 20; ++n) {
      const auto [place, height] = hex20_node(n);
      brick.nodes[n] = feet[place] + (level + height) / count * heights[place] * Vector3::UnitZ();
    }
  }
}

/// By layer. The strain varies little through a layer, so its bricks may be far fewer than those
/// across a yarn. But one layer of a yarn that is soft in shear would hourglass.
std::array<int, 5> bricks_through(const Shape& shape, double size) {
  const int across = elements_across(narrower_width(shape), size);
  const int in_yarn = std::max(2, (across + 3) / 4);
  const int in_cover = (across + 7) / 8;
  return {in_cover, in_yarn, 1, in_yarn, in_cover};
}

std::vector<Brick> bricks_of(const Shape& shape, Model model, double size,
                             const std::vector<double>& plumpness) {
  const Pattern& pattern = shape.textile->pattern;
  const std::array<int, 5> counts = bricks_through(shape, size);
  std::vector<Brick> bricks;
  for (int pick = 0; pick < std::ssize(pattern); ++pick) {
    for (int end = 0; end < std::ssize(pattern[0]); ++end) {
      const Crossing crossing = crossing_of(shape, model, pick, end, size, plumpness);
      for (int j = 0; j + 1 < crossing.lanes[1].lines(); j += 2) {
        for (int i = 0; i + 1 < crossing.lanes[0].lines(); i += 2) {
          for (int layer = 0; layer < 5; ++layer)
            add_stack(shape, crossing, {i, j}, layer, counts[layer], bricks);
        }
      }
    }
  }
  return bricks;
}

double volume_of(const Brick& brick) {
  const Eigen::Map<const Eigen::Matrix<double, 3, 20>> nodes(brick.nodes[0].data());
  double volume = 0;
  for (const GaussPoint& point : reference_element(ElementType::hex20).points)
    volume += point.weight * Matrix3(nodes.lazyProduct(point.gradients.transpose())).determinant();
  return volume;
}

}  // namespace

double size_of_columns(const Shape& shape, double wanted) {
  return narrower_width(shape) / elements_across(narrower_width(shape), wanted);
}

/// Parabolas and open films cost a coarse mesh a few percent of its yarns, which their height makes
/// up.
std::vector<Brick> column_bricks(const Shape& shape, Model model, double size) {
  constexpr int corrections = 2;
  const std::vector<Yarn>& yarns = shape.textile->yarns;
  std::vector<double> plumpness(yarns.size(), 1);
  for (int pass = 0; pass < corrections; ++pass) {
    std::vector<double> volumes(yarns.size());
    for (const Brick& brick : bricks_of(shape, model, size, plumpness)) {
      if (brick.piece >= 0) volumes[brick.piece] += volume_of(brick);
    }
    for (std::size_t i = 0; i < yarns.size(); ++i) plumpness[i] *= yarns[i].volume() / volumes[i];
  }
  return bricks_of(shape, model, size, plumpness);
}

}  // namespace heddle
