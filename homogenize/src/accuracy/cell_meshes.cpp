#include "accuracy/cell_meshes.hpp"

namespace heddle {
namespace {

UnevenConvergence voxel_convergence(const Shape& shape, Model model, bool is_singular) {
  using namespace accuracy;
  const double safety = model == Model::plate ? plate_voxel_safety : voxel_safety;
  if (is_singular) return {singular_voxel_order, singular_voxel_order, safety};
  return {voxel_order, shape.textile ? cloth_voxel_order : voxel_order, safety};
}

UnevenConvergence moduli_of_weave(const Shape& shape, Model model) {
  using namespace accuracy;
  const bool is_pressed = shape.solids().touch == Touch::pressed;
  const bool is_plate = model == Model::plate;
  const double safety = is_pressed ? 1 : given_tows_safety;
  return {.order = weave_last_step_order,
          .two_step_order = is_plate ? woven_plate_order : weave_two_step_order,
          .safety = safety,
          .first_safety = safety,
          .overall_order = is_plate ? woven_plate_order : weave_overall_order};
}

SmoothConvergence conformal_convergence(const Shape& shape, SectionLayout layout) {
  using namespace accuracy;
  if (shape.is_screwed()) return {.order = bare_cord_order};
  if (layout == SectionLayout::columns)
    return {.order = irregular_order, .floors = {error_of_coarse_contact}};
  if (layout == SectionLayout::unstructured) return {.order = irregular_order};
  return {.order = shape.has_one_section() ? regular_section_order : irregular_order,
          .is_regular = true};
}

SmoothConvergence moduli_on_polar_mesh(const Shape& shape, bool is_soft_in_shear) {
  using namespace accuracy;
  if (shape.is_screwed() && is_soft_in_shear) return {.order = bare_cord_order};
  if (shape.is_screwed())
    return {.order = cord_moduli_order, .is_regular = true, .order_before = cord_moduli_order};
  if (!shape.is_extruded())
    return {.order = cord_layer_moduli_order,
            .is_regular = true,
            .floors = {error_of_coarse_cord_layer}};
  const bool is_yarn = shape.solids().pieces.size() == 1;
  return {.order = is_yarn ? yarn_moduli_order : regular_section_order, .is_regular = true};
}

SmoothConvergence moduli_on_columns(Model model, bool is_singular) {
  using namespace accuracy;
  const bool is_stack = model == Model::solid;
  if (!is_singular) {
    return {.order = column_moduli_order,
            .order_before = column_moduli_order_before,
            .floors = is_stack ? errors_of_stacked_columns : errors_of_columns};
  }
  // In a stack, the film between the plies' crowns makes the order that three meshes show unsteady.
  return {.order = trusted_share_of_order * film_order,
          .is_regular = !is_stack,
          .slowest_order = film_order,
          .order_before = distorted_order,
          .floors = is_stack ? errors_of_stacked_columns_in_rubber : errors_of_columns_in_rubber};
}

int conformal_dimensions(const Shape& shape) { return shape.has_one_section() ? 2 : 3; }

}  // namespace

MeshSequence mesh_sequence(const Shape& shape, const MeshPlan& base, double memory_limit) {
  if (base.route == Route::conformal)
    return {.dimensions = conformal_dimensions(shape), .memory_limit = memory_limit};
  // An estimate takes three grids, so a cheap one comes before the base grid.
  const bool is_extruded = shape.is_extruded();
  return {.first_factor = 1 / accuracy::step,
          .allows_short_steps = true,
          .dimensions = is_extruded ? 2 : 3,
          .memory_limit = memory_limit};
}

RefinementRule refinement_rule(const Shape& shape, const MeshPlan& base, double tolerance,
                               Difficulty difficulty) {
  RefinementRule rule{.tolerance = tolerance};
  if (base.route == Route::voxel) {
    rule.convergence = voxel_convergence(shape, base.model, difficulty.is_singular);
    rule.fastest_order = accuracy::trilinear_order;
    if (difficulty.is_known_slow) rule.order_when_far_off = accuracy::singular_voxel_order;
  } else {
    rule.convergence = conformal_convergence(shape, base.layout);
    rule.fastest_order = accuracy::quadratic_order;
    if (difficulty.is_known_slow) rule.order_when_far_off = accuracy::quadratic_order;
  }
  return rule;
}

RefinementRule rule_for_moduli(const Shape& shape, const MeshPlan& base, double tolerance,
                               Difficulty difficulty) {
  RefinementRule rule = refinement_rule(shape, base, tolerance, difficulty);
  if (base.route == Route::voxel) {
    const bool is_weave = std::holds_alternative<FlatTows>(shape.features);
    const bool is_surveyed = !difficulty.is_singular && !difficulty.is_soft_in_shear;
    if (is_weave && is_surveyed) rule.convergence = moduli_of_weave(shape, base.model);
    return rule;
  }
  if (base.layout == SectionLayout::polar)
    rule.convergence = moduli_on_polar_mesh(shape, difficulty.is_soft_in_shear);
  if (base.layout == SectionLayout::columns)
    rule.convergence = moduli_on_columns(base.model, difficulty.is_singular);
  return rule;
}

/// Curves and narrows set part of a conformal mesh, so its unknowns say best how fine it is.
double fineness_of(const Shape& shape, const MeshPlan& base, double factor, std::size_t unknowns) {
  if (base.route == Route::voxel || base.layout == SectionLayout::columns) return factor;
  return std::pow(unknowns, 1.0 / conformal_dimensions(shape));
}

}  // namespace heddle
