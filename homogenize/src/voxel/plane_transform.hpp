#pragma once

#include <optional>
#include <vector>

#include "voxel/fftw.hpp"
#include "voxel/layout.hpp"
#include "voxel/rows.hpp"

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
  /// Enough for FFTW's widest vectors, and few enough for the first cache.
  static constexpr int pairs_at_once = 8;

  /// Where a row is, and its factors. Rows count through y, then through the components.
  struct Row {
    std::size_t in_plane, in_spectrum;
    const Real* ramp;
  };

  /// Each thread has pairs, and then their transforms.
  Real* pair_at(int n) const;

  Layout layout_;
  RowKernels<Real> kernels_ = row_kernels<Real>();
  std::vector<Real> ramps_;
  std::vector<std::array<Row, 2>> pairs_;  ///< An odd last row is paired with itself.
  mutable std::vector<std::vector<Real>> scratch_;
  std::optional<FftwPlan<Real>> x_forward_, x_backward_, y_forward_, y_backward_;
};

}  // namespace heddle
