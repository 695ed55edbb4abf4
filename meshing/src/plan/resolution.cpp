// The numbers are the least at which the moduli of the starters converge steadily, so that three
// meshes give an estimate. docs/validation.md checks the estimate on other cells.
#include "plan/resolution.hpp"

#include "core/linear_algebra.hpp"

namespace heddle {
namespace {

constexpr double elements_per_tow_width = 3.5;

/// With voxels at most this long along each edge.
Grid grid_of(const Vector3& edges, const Vector3& voxel) {
  Grid grid{};
  for (int k = 0; k < 3; ++k) {
    const double voxels = std::ceil(edges[k] / voxel[k] - 1e-6);
    grid[k] = static_cast<int>(std::clamp(voxels, 1.0, 1e6));
  }
  return grid;
}

Resolution resolve(const Shape& /*shape*/, const Voxels& image) {
  return {.grid = image.grid, .is_fixed = true};
}

Resolution resolve(const Shape& /*shape*/, const Particles& particles) {
  return {.grid = particles.places, .is_fixed = particles.fills_voxels};
}

Resolution resolve(const Shape& shape, const FlatTows& tows) {
  // Pressed tows lie flat on each other, so most of their error comes from their edges.
  const bool is_pressed = shape.solids().touch == Touch::pressed;
  const double voxels_per_width = is_pressed ? 9 : 7;
  const double voxels_per_height = is_pressed ? 3.6 : 5;
  const Vector3 voxel(tows.weft_width / voxels_per_width, tows.warp_width / voxels_per_width,
                      tows.height / voxels_per_height);
  const double narrowest = std::min(tows.warp_width, tows.weft_width);
  return {grid_of(shape.size(), voxel), narrowest / elements_per_tow_width};
}

Resolution resolve(const Shape& shape, const SweptTows& tows) {
  constexpr double voxels_per_edge = 4;
  constexpr double voxels_per_width = 8;
  constexpr double voxels_per_height = 3.3;  // a round yarn is so many high along every axis
  Vector3 voxel = shape.size() / voxels_per_edge;
  voxel = voxel.cwiseMin(tows.width / voxels_per_width);
  voxel = voxel.cwiseMin(tows.height / voxels_per_height);
  return {grid_of(shape.size(), voxel), tows.narrowest / elements_per_tow_width};
}

/// In radii of the thinnest ply. Seams between sectors need the finest elements.
double element_per_radius(Plies::Section section) {
  if (section == Plies::Section::single) return 0.45;
  return section == Plies::Section::sectors ? 0.4 : 0.55;
}

Resolution resolve(const Shape& shape, const Plies& cord) {
  constexpr double longer_along_helix = 1.5;
  const double voxels_per_radius = cord.section == Plies::Section::single ? 8 : 5;
  const double across = cord.thinnest / voxels_per_radius;
  const Vector3 box(shape.lattice(0, 0), 2 * cord.radius, 2 * cord.radius);
  const double along = cord.screw == 0 ? box.x() : longer_along_helix * across;
  // A cord in a layer gets the voxels that it would have on its own.
  const Grid own = grid_of(box, {along, across, across});
  const Vector3 voxel = box.cwiseQuotient(Vector3(own[0], own[1], own[2]));
  return {grid_of(shape.size(), voxel), element_per_radius(cord.section) * cord.thinnest,
          Route::conformal};
}

Resolution resolve(const Shape& shape, const Fibres& fibres) {
  constexpr double voxels_per_diameter = 16;
  constexpr double element_per_diameter = 0.2;
  // Far apart, fibres hardly feel each other, and the matrix may have larger elements.
  const double most_elements_across = shape.makeup.is_random ? 60 : 16;
  const double across = fibres.diameter / voxels_per_diameter;
  const double size =
      std::max(element_per_diameter * fibres.diameter, shape.lattice(1, 1) / most_elements_across);
  return {grid_of(shape.size(), {fibres.diameter, across, across}), size, Route::conformal};
}

Resolution resolve(const Shape& shape, const Layers& layers) {
  constexpr double voxels_per_layer = 2;
  constexpr double voxels_per_thickness = 24;
  constexpr double elements_per_thickness = 4;
  const Vector3 edges = shape.size();
  const double height =
      std::min(layers.thinnest / voxels_per_layer, edges.z() / voxels_per_thickness);
  return {grid_of(edges, {edges.x(), edges.y(), height}), edges.z() / elements_per_thickness,
          Route::conformal};
}

}  // namespace

Resolution resolution_of(const Shape& shape) {
  return std::visit([&](const auto& features) { return resolve(shape, features); }, shape.features);
}

bool suits_columns(const Shape& shape) {
  if (!shape.textile || !shape.textile->flat || shape.is_void(0)) return false;
  const Textile& cloth = *shape.textile;
  if (cloth.pattern.empty() || cloth.conserved != Conserved::volume) return false;
  if (cloth.yarns.size() != cloth.pattern.size() + cloth.pattern[0].size()) return false;
  const Vector3 start = shape.lattice.inverse() * cloth.yarns[0].stations->front().centre;
  const Vector2 unmoved(0, 0.5 / static_cast<double>(cloth.pattern[0].size()));
  return (start.head<2>() - unmoved).norm() < 1e-12;
}

double coarsest_columns(const Shape& shape) {
  return std::min(shape.textile->flat->warp_width, shape.textile->flat->weft_width) / 2;
}

double coarsest_regular_array(const Shape& shape) {
  constexpr double element_per_diameter = 0.4;
  return element_per_diameter * std::get<Fibres>(shape.features).diameter;
}

std::string why_not_conformal(const Shape& shape) {
  if (suits_columns(shape)) return "";
  if (shape.image() != nullptr) return "an image has no surfaces";
  if (std::holds_alternative<Particles>(shape.features))
    return "short fibres have ends inside the cell";
  const std::string pieces = shape.textile ? "the yarns" : "the plies";
  const Touch touch = shape.solids().touch;
  if (touch == Touch::pressed)
    return "the tows are pressed together; give them a material and a gap";
  if (touch == Touch::each_other) return pieces + " touch; give them a gap";
  if (touch == Touch::faces) return pieces + " touch the cell's faces; give them a cover";
  return "";
}

}  // namespace heddle
