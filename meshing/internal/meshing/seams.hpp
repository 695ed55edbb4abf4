#pragma once

namespace heddle {

/// How the copies of a grid lie against each other, in voxels. Like bricks, the next copy along y
/// is moved along x, and the next along z both ways. Each is from zero to below the grid's size.
struct Seams {
  int x_per_y = 0;
  int x_per_z = 0;
  int y_per_z = 0;
};

}  // namespace heddle
