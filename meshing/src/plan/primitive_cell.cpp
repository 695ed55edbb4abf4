#include "meshing/primitive_cell.hpp"

#include <numeric>

namespace heddle {
namespace {

bool is_whole_number(double value) { return std::abs(value - std::round(value)) < 1e-6; }

/// Grains are traced through the whole cell, so one with void keeps all its voxels.
std::vector<Vector3> translations_of(const Shape& shape, Model model) {
  if (!shape.textile || std::ranges::count(shape.materials, void_material) > 0) return {};
  std::vector<Vector3> translations = shape.textile->translations;
  std::erase_if(translations, [&](const Vector3& translation) {
    return !translation.tail(3 - periodic_axes(model)).isZero();
  });
  return translations;
}

}  // namespace

// The Hermite normal form of the lattice that the translations span.
PrimitiveCell primitive_cell(const Shape& shape, const MeshPlan& plan) {
  // Round-off decides a plain voxel whose centre lies on a surface, and not alike in each copy.
  if (plan.element == VoxelElement::hex8) return {plan.grid};
  const Eigen::Vector3i size(plan.grid.data());
  Eigen::Matrix3i edges = size.asDiagonal();
  for (const Vector3& translation : translations_of(shape, plan.model)) {
    const Vector3 exact = translation.cwiseProduct(size.cast<double>());
    if (!std::all_of(exact.begin(), exact.end(), is_whole_number)) continue;
    const Eigen::Vector3i move = exact.array().round().cast<int>();
    int axis = 2;
    while (axis > 0 && move[axis] == 0) --axis;
    if (move[axis] > 0 && move[axis] < edges(axis, axis)) edges.col(axis) = move;
  }
  const int strips = edges(1, 2) / edges(1, 1);
  edges.col(2) -= strips * edges.col(1);
  const auto within_row = [&](int x) { return (x % edges(0, 0) + edges(0, 0)) % edges(0, 0); };
  return {{edges(0, 0), edges(1, 1), edges(2, 2)},
          {within_row(edges(0, 1)), within_row(edges(0, 2)), edges(1, 2)}};
}

Grid grid_multiples(const Shape& shape, Model model) {
  Grid multiples{1, 1, 1};
  // Between pressed tows runs a narrow channel of resin. Voxels must meet it alike on every grid,
  // or the moduli swing by 2 % from one to the next.
  if (shape.textile && shape.textile->touch == Touch::pressed && !shape.textile->pattern.empty()) {
    multiples[0] = 2 * static_cast<int>(shape.textile->pattern.size());
    multiples[1] = 2 * static_cast<int>(shape.textile->pattern[0].size());
  }
  for (const Vector3& translation : translations_of(shape, model)) {
    for (int k = 0; k < 3; ++k) {
      int denominator = 1;
      while (!is_whole_number(denominator * translation[k])) ++denominator;
      multiples[k] = std::lcm(multiples[k], denominator);
    }
  }
  return multiples;
}

}  // namespace heddle
