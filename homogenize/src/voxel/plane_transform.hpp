#pragma once

#include <optional>
#include <vector>

#include "voxel/fftw.hpp"
#include "voxel/layout.hpp"

namespace heddle {

/// Between a plane of nodes and its spectrum, which is [y][component][x]. Neither way normalizes.
/// FFTW's estimated plans for real rows are scalar code, six times as slow as its complex ones. So
/// two rows go through one complex transform, as its real and its imaginary part.
template <class Real>
class PlaneTransform {
 public:
  /// It then serves as many threads as a parallel loop has now.
  explicit PlaneTransform(const Layout& layout);

  void forward(const Real* plane, Real* spectrum) const;

  /// Overwrites the spectrum, and leaves the plane's padding alone.
  void backward(Real* spectrum, Real* plane) const;

 private:
  using Complex = std::complex<Real>;

  /// Enough for FFTW's widest vectors, and few enough for the first cache.
  static constexpr int pairs_at_once = 8;

  /// Rows count through y, then through the components.
  std::size_t in_plane(int row) const { return layout_.at(row / layout_.ny, row % layout_.ny, 0); }
  auto waves_of(int row, Real* spectrum) const;
  auto factors_of(int row) const { return factors_.col(row % factors_.cols()); }

  void pack(const Real* plane, int row, Complex* pair) const;
  void separate(Complex* pair, int row, Real* spectrum) const;
  void combine(Real* spectrum, int row, Complex* pair) const;
  void unpack(const Complex* pair, int row, Real* plane) const;

  Layout layout_;
  int rows_, waves_;
  /// By row: the ramp of its waves, times 1/2 for the first of a pair and -i/2 for the second.
  Spectra<Real> factors_;
  mutable std::vector<Spectra<Real>> scratch_;  ///< For each thread: pairs, then their transforms.
  std::optional<FftwPlan<Real>> x_forward_, x_backward_, y_forward_, y_backward_;
};

}  // namespace heddle
