// The plane waves that have a grid's periods. Wave (i, j, k) gains i turns over the grid's length,
// j from one copy to the next along y, and k along z. Where those copies are shifted, the wave
// gains part of that by the shift alone, so the FFTs need a ramp of phase that takes it back.
#pragma once

#include <numbers>

#include "voxel/layout.hpp"

namespace heddle {

/// In radians.
struct Wave {
  Wave(const Layout& layout, int i, int j)
      : along_x(2 * std::numbers::pi * i / layout.nx),
        y_ramp(along_x * layout.seams.x_per_y / layout.ny),
        along_y(2 * std::numbers::pi * j / layout.ny - y_ramp),
        z_ramp((along_x * layout.seams.x_per_z + along_y * layout.seams.y_per_z) / layout.all_nz) {}

  /// All per voxel. Along z it gains 2 pi k / nz less the ramp.
  double along_x, y_ramp, along_y, z_ramp;
};

/// A wave along x stands for its mirror image too, except the first and the shortest.
inline int multiplicity(int i, int nx) { return i == 0 || 2 * i == nx ? 1 : 2; }

}  // namespace heddle
