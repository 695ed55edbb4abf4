#include "conformal/layers.hpp"

#include "conformal/patch.hpp"
#include "plan/resolution.hpp"

namespace heddle {

std::vector<Quad> layer_quads(const Shape& shape, double size) {
  const double coarsest = resolution_of(shape).element_size;
  const int divisions = static_cast<int>(std::ceil(coarsest / size - 1e-6));
  const auto lines = [&](double from, double to) {
    const int count = divisions * static_cast<int>(std::ceil((to - from) / coarsest - 1e-6));
    return mapped_stops(count, [&](double t) { return std::lerp(from, to, t); });
  };
  const auto on_section = [](double y, double z) { return Vector3(0, y, z); };
  const auto& layers = shape.solids().pieces;
  std::vector<Quad> quads;
  for (int piece = 0; piece < std::ssize(layers); ++piece) {
    const Box box = layers[piece]->boxes().front();
    add_patch(lines(0, shape.lattice(1, 1)), lines(box.min().z(), box.max().z()), on_section, piece,
              quads);
  }
  return quads;
}

}  // namespace heddle
