// A sheet as a bicubic B-spline surface.
#pragma once

#include "geometry/piece.hpp"

namespace heddle {

inline constexpr int spline_degree = 3;

/// Both bases are clamped, with uniform knots from 0 to 1.
struct SplinePatch {
  int along, across;           ///< How many poles it has: three more than intervals.
  std::vector<Vector3> poles;  ///< With `across` fastest.

  const Vector3& pole(int i, int j) const { return poles[i * across + j]; }
};

/// It passes through the sheet at the Greville abscissae, so its edges depend only on the sheet's.
SplinePatch interpolate_sheet(const Sheet& sheet, int intervals_along, int intervals_across);

}  // namespace heddle
