// The section of a square or hexagonal array of fibres, in rings and spokes about each fibre.
#pragma once

#include "conformal/disc.hpp"

namespace heddle {

/// The largest element size up to this one that the rings and spokes can have.
double size_in_regular_array(const Shape& shape, double size);

/// It has all the mirror symmetries of the array.
std::vector<Quad> regular_array_quads(const Shape& shape, double size);

}  // namespace heddle
