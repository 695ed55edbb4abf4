#pragma once

#include <array>
#include <complex>
#include <memory>

#include "voxel/operator.hpp"
#include "voxel/waves.hpp"

// After the transforms along x and y, each wave of a homogeneous grid is a problem along z alone.

namespace heddle {

/// What one layer of the homogeneous grid exerts on a node for a displacement of another:
/// [the node is on top][the other is on top][the node's offset in x and y from it, x fastest].
using LayerStencil = std::array<std::array<std::array<Matrix3, 9>, 2>, 2>;

/// The rows of waves along x that share one wave along y.
template <class Real>
struct WaveRows {
  Real* row(int c, int k) const { return first + c * component + planes[k]; }

  Real* first;
  std::size_t component;
  std::span<const std::size_t> planes;  ///< Where each one along z starts.
};

template <class Real>
class Columns {
 public:
  virtual ~Columns() = default;
  /// Turns the forces into displacements, for this rank's j-th wave along y. Returns their work.
  virtual double solve(const WaveRows<Real>& rows, int j) const = 0;
};

/// By FFT, for a cell that is periodic along z.
template <class Real>
std::unique_ptr<Columns<Real>> periodic_columns(const Layout& layout, const LayerStencil& stencil);

/// By block elimination, for a plate: its last layer is void. A periodic reference would join the
/// two faces, and triple the iterations.
template <class Real>
std::unique_ptr<Columns<Real>> plate_columns(const Layout& layout, const LayerStencil& stencil);

/// A layer's stencil for one wave in its plane: [the node is on top][the other is on top].
using LayerSymbol = std::array<std::array<Eigen::Matrix3cd, 2>, 2>;

inline LayerSymbol symbol_of(const LayerStencil& stencil, const Wave& wave) {
  const std::complex x = std::polar(1.0, wave.along_x);
  const std::complex y = std::polar(1.0, wave.along_y);
  const std::array<std::complex<double>, 3> x_phases{x, 1.0, conj(x)};
  const std::array<std::complex<double>, 3> y_phases{y, 1.0, conj(y)};
  LayerSymbol symbol;
  for (int side = 0; side < 4; ++side) {
    Eigen::Matrix3cd& sum = symbol[side / 2][side % 2];
    sum.setZero();
    for (int n = 0; n < 9; ++n)
      sum += x_phases[n % 3] * y_phases[n / 3] * stencil[side / 2][side % 2][n];
  }
  return symbol;
}

}  // namespace heddle
