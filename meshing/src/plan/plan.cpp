#include "meshing/plan.hpp"

#include "core/ranks.hpp"
#include "core/require.hpp"
#include "meshing/primitive_cell.hpp"
#include "plan/resolution.hpp"

namespace heddle {
namespace {

/// The nearest multiple of `unit` that FFTW transforms quickly, and that is even or below 16.
int transform_size(double wanted, int unit) {
  const int nearest = static_cast<int>(std::lround(std::clamp(wanted / unit, 1.0, 1e6)));
  const auto is_smooth = [](int n) {
    for (const int factor : {2, 3, 5, 7}) {
      while (n % factor == 0) n /= factor;
    }
    return n == 1;
  };
  for (int step = 0;; ++step) {
    for (const int n : {nearest + step, nearest - step}) {
      if (n > 0 && is_smooth(n) && (n < 16 || n * unit % 2 == 0)) return n * unit;
    }
  }
}

Route choose_route(const Shape& shape, const MeshOptions& options, Route quickest) {
  const bool voxel_options = options.grid || options.element == VoxelElement::hex8;
  const std::string obstacle = why_not_conformal(shape);
  if (options.route == Route::automatic) {
    return voxel_options || !obstacle.empty() ? Route::voxel : quickest;
  }
  if (options.route == Route::conformal) {
    require(!voxel_options, options.grid ? "grid" : "element", "applies only to voxels");
    require(obstacle.empty(), "mesh",
            "no conformal mesh is possible: " + obstacle + ", or use mesh = \"voxel\"");
  }
  return options.route;
}

/// A regular array of fibres, a disc on its own, or twisted sectors in a layer.
bool has_polar_mesh(const Shape& shape) {
  if (std::holds_alternative<Fibres>(shape.features)) return !shape.makeup.is_random;
  const auto* cord = std::get_if<Plies>(&shape.features);
  if (cord == nullptr || cord->section == Plies::Section::round) return false;
  return shape.model == Model::beam || !shape.has_one_section();
}

SectionLayout choose_layout(const Shape& shape, Route route, std::optional<SectionLayout> wanted) {
  const bool can_be_columns = route == Route::conformal && suits_columns(shape);
  if (can_be_columns && shape.solids().touch != Touch::nowhere) {
    require(wanted.value_or(SectionLayout::columns) == SectionLayout::columns, "layout",
            "must be columns, since the yarns touch");
    return SectionLayout::columns;
  }
  if (wanted == SectionLayout::columns) {
    require(
        can_be_columns, "layout",
        "columns are for mesh = \"conformal\", on one ply of a weave of given tows in a matrix");
    return *wanted;
  }
  const bool can_be_polar = has_polar_mesh(shape);
  if (!wanted) return can_be_polar ? SectionLayout::polar : SectionLayout::unstructured;
  require(route == Route::conformal && (can_be_polar || wanted == SectionLayout::unstructured),
          "layout",
          "applies only to the conformal mesh of a yarn, a compact cord, a layer of those cords or "
          "a regular array of fibres");
  require(wanted != SectionLayout::orthogonal || std::holds_alternative<Plies>(shape.features),
          "layout", "an orthogonal mesh is only for a yarn");
  require(wanted != SectionLayout::orthogonal || shape.solids().pieces.size() == 1, "layout",
          "an orthogonal mesh cannot follow a cord's plies");
  return *wanted;
}

void check_model(const Shape& shape, Model model) {
  require(shape.model != Model::beam || model == Model::beam, "as",
          "nothing carries the load across a bare yarn or cord; embed it in a cord-layer");
  require(model != Model::beam || !std::holds_alternative<Layers>(shape.features), "as",
          "a laminate has no width, so it cannot be a beam");
  const auto& reasons = shape.load_paths.why_not_as;
  if (const auto why = reasons.find(model); why != reasons.end())
    throw InputError("as", why->second);
}

}  // namespace

MeshPlan plan_mesh(const Shape& shape, const MeshOptions& options) {
  require(shape.load_paths.why_none.empty(), "matrix",
          "nothing carries the load: " + shape.load_paths.why_none);
  const Resolution coarsest = resolution_of(shape);
  MeshPlan plan{.model = options.as.value_or(shape.model),
                .route = choose_route(shape, options, coarsest.quickest),
                .element = options.element,
                .grid = options.grid.value_or(coarsest.grid),
                .element_size = options.element_size.value_or(coarsest.element_size),
                .is_fixed = options.grid || options.element_size || coarsest.is_fixed};
  plan.layout = choose_layout(shape, plan.route, options.layout);
  if (plan.layout == SectionLayout::columns && !options.element_size)
    plan.element_size = coarsest_columns(shape);
  const bool is_regular_array = plan.route == Route::conformal &&
                                plan.layout == SectionLayout::polar &&
                                std::holds_alternative<Fibres>(shape.features);
  if (is_regular_array && !options.element_size) plan.element_size = coarsest_regular_array(shape);
  check_model(shape, plan.model);
  require(!options.grid || !options.element_size, "grid", "give either grid or element_size");
  require(std::ranges::min(plan.grid) >= 1, "grid", "must be at least 1 each way");
  require(shape.image() == nullptr || (plan.grid == coarsest.grid && !options.element_size), "grid",
          "an image is solved on its own voxels");
  if (options.element_size) {
    require_positive(plan.element_size, "element_size");
    for (int k = 0; k < 3; ++k) {
      plan.grid[k] = static_cast<int>(
          std::clamp(std::round(shape.lattice.col(k).norm() / plan.element_size), 1.0, 1e6));
    }
  }
  return plan.is_fixed ? plan : refined(shape, plan, 1);
}

bool has_conformal_mesh(const Shape& shape) { return why_not_conformal(shape).empty(); }

double layers_held(const MeshPlan& plan, const Ranks& ranks) {
  return std::ceil((plan.grid[2] + 1.0) / ranks.count) + (ranks.count > 1 ? 2 : 0);
}

MeshPlan refined(const Shape& shape, MeshPlan plan, double factor) {
  constexpr int fewest_voxels = 4;
  // A plate's bending stiffness hangs on where its layers lie in the thickness.
  constexpr double closer_through_plate = 1.5;
  const Grid coarsest = resolution_of(shape).grid;
  const Grid multiples = grid_multiples(shape, plan.model);
  plan.element_size /= factor;
  for (int k = 0; k < 3; ++k) {
    // One voxel means that nothing varies that way, unless the faces are free.
    const bool uniform = coarsest[k] == 1 && k < periodic_axes(plan.model);
    const int padding = k < periodic_axes(plan.model) ? 0 : 1;
    const double closer = plan.model == Model::plate && k == 2 ? closer_through_plate : 1;
    const double wanted = std::max(coarsest[k], fewest_voxels) * factor * closer;
    plan.grid[k] = uniform ? 1 : transform_size(wanted + padding, multiples[k]) - padding;
  }
  return plan;
}

}  // namespace heddle
