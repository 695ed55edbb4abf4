// The section of flat layers.
#pragma once

#include "conformal/disc.hpp"

namespace heddle {

/// A grid whose lines follow the layers. A smaller size divides even the thinnest of them.
std::vector<Quad> layer_quads(const Shape& shape, double size);

}  // namespace heddle
