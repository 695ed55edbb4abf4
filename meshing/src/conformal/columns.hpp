// A mesh of hexahedra for one ply of a weave. Its elements stand upright, so none is distorted by a
// film of matrix however thin, and yarns may touch.
#pragma once

#include "conformal/disc.hpp"

namespace heddle {

/// The largest size, up to `wanted`, that divides the narrower yarn.
double size_of_columns(const Shape& shape, double wanted);

/// Some are collapsed where a layer runs out.
std::vector<Brick> column_bricks(const Shape& shape, Model model, double size);

}  // namespace heddle
