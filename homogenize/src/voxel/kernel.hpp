// The voxel elements' forces for a displacement, without a matrix. Voxels are unit cubes here.
#pragma once

#include <cstdint>

#include "voxel/layout.hpp"

namespace heddle {

/// What is stored for each voxel.
enum class Terms {
  one_point,         ///< The upper triangle of the stiffness by rows, then the hourglass modulus.
  hex8,              ///< The same, integrated fully; the modulus is not used.
  orthotropic_hex8,  ///< Only the nine of these terms that couple no shear to another strain.
  general,           ///< A 9 x 9 tangent by rows, on the gradient by columns; then the modulus.
  symmetric,         ///< The same, with only the tangent's upper triangle.
  factored,  ///< A symmetric Piola: the 21 terms of one_point, S, F by columns, the modulus.
  stress,    ///< A given stress by columns, in place of that of the gradient; then the modulus.
};

constexpr int term_count(Terms terms) {
  if (terms == Terms::general) return 82;
  if (terms == Terms::orthotropic_hex8) return 9;
  if (terms == Terms::stress) return 10;
  if (terms == Terms::factored) return 37;
  return terms == Terms::symmetric ? 46 : 22;
}

/// Where a 6 x 6 stiffness's term is among those of a voxel, or -1 if it is zero and not stored.
constexpr int stiffness_term(Terms terms, int row, int column) {
  const int low = row < column ? row : column;
  if (terms != Terms::orthotropic_hex8) return low * (9 - low) / 2 + row + column;
  if (row < 3 && column < 3) return low * (3 - low) / 2 + row + column;
  return row == column ? 3 + row : -1;
}

/// Where S and F start among factored terms.
inline constexpr int factored_stress = 21, factored_deformation = 27;

/// Where a 9 x 9 tangent's term is among those of a voxel.
constexpr int tangent_term(Terms terms, int row, int column) {
  if (terms == Terms::general) return 9 * row + column;
  const int low = row < column ? row : column;
  return low * (15 - low) / 2 + row + column;
}

template <class Real>
struct Sweep {
  Layout layout;
  Terms terms;
  const Real* blocks;          ///< [block][term][voxel]; zero past the end of a row.
  const std::uint32_t* block;  ///< [row][block along it]
  /// The hourglass stiffness over its modulus, by component and mode (yz, xz, xy, xyz).
  std::array<std::array<Real, 4>, 3> hourglass;
  const Real* displacement = nullptr;
  Real* force = nullptr;
  const double* gradients = nullptr;  ///< If set, nine for each row, added to the displacement's.
  double* stresses = nullptr;         ///< If set, gets the nine sums over each row.
};

/// Overwrites the forces on the planes from `first` up to `end`. Returns their work there.
double sweep(const Sweep<float>& job, int first, int end);
double sweep(const Sweep<double>& job, int first, int end);

}  // namespace heddle
