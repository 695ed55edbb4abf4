// A twill or a satin of n x n crossings repeats on a strip of n, with a shift from strip to strip.
#pragma once

#include "meshing/plan.hpp"
#include "meshing/seams.hpp"

namespace heddle {

/// The voxels at the corner of a grid whose copies fill all of it.
struct PrimitiveCell {
  Grid grid;
  Seams seams;
};

/// The smallest that the plan's grid allows: only translations by whole voxels count.
PrimitiveCell primitive_cell(const Shape& shape, const MeshPlan& plan);

/// A grid whose sizes are multiples of these allows all translations, and meets each
/// pressed tow alike.
Grid grid_multiples(const Shape& shape, Model model);

}  // namespace heddle
