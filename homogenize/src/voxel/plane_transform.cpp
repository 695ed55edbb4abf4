#include "voxel/plane_transform.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>

#include "voxel/waves.hpp"

namespace heddle {

template <class Real>
PlaneTransform<Real>::PlaneTransform(const Layout& layout)
    : layout_(layout),
      scratch_(omp_get_max_threads(), std::vector<Real>(4 * pairs_at_once * layout.row)) {
  const int waves = layout.nx / 2 + 1;
  const int distinct_ramps = layout.seams.x_per_y == 0 ? 1 : layout.ny;
  ramps_.resize(2 * waves * distinct_ramps);
  for (int j = 0; j < distinct_ramps; ++j) {
    for (int i = 0; i < waves; ++i) {
      const double angle = j * Wave(layout, i, 0).y_ramp;
      ramps_[2 * j * waves + i] = static_cast<Real>(std::cos(angle));
      ramps_[(2 * j + 1) * waves + i] = static_cast<Real>(std::sin(angle));
    }
  }
  const auto row_at = [&](int row) {
    const int c = row / layout.ny;
    const int j = row % layout.ny;
    return Row{layout.at(c, j, 0), (3 * j + c) * layout.row,
               &ramps_[2 * (j % distinct_ramps) * waves]};
  };
  const int rows = 3 * layout.ny;
  for (int row = 0; row < rows; row += 2)
    pairs_.push_back({row_at(row), row_at(std::min(row + 1, rows - 1))});

  const int stride = static_cast<int>(layout.row);
  auto* pairs = as_complex(scratch_[0].data());
  auto* transforms = pairs + pairs_at_once * stride;
  x_forward_.emplace(Fftw<Real>::plan_c2c, 1, &layout.nx, pairs_at_once, pairs, nullptr, 1, stride,
                     transforms, nullptr, 1, stride, FFTW_FORWARD);
  x_backward_.emplace(Fftw<Real>::plan_c2c, 1, &layout.nx, pairs_at_once, transforms, nullptr, 1,
                      stride, pairs, nullptr, 1, stride, FFTW_BACKWARD);
  const int across = 3 * stride / 2;
  std::vector<Real> like(layout.plane);
  auto* spectrum = as_complex(like.data());
  y_forward_.emplace(Fftw<Real>::plan_c2c, 1, &layout.ny, across, spectrum, nullptr, across, 1,
                     spectrum, nullptr, across, 1, FFTW_FORWARD);
  y_backward_.emplace(Fftw<Real>::plan_c2c, 1, &layout.ny, across, spectrum, nullptr, across, 1,
                      spectrum, nullptr, across, 1, FFTW_BACKWARD);
}

template <class Real>
Real* PlaneTransform<Real>::pair_at(int n) const {
  return &scratch_[omp_get_thread_num()][2 * n * layout_.row];
}

template <class Real>
void PlaneTransform<Real>::forward(const Real* plane, Real* spectrum) const {
  const int nx = layout_.nx;
  const std::size_t used = nx / 2 * 2 + 2;
  for (std::size_t done = 0; done < pairs_.size(); done += pairs_at_once) {
    const int count = std::min<int>(pairs_at_once, pairs_.size() - done);
    for (int n = 0; n < count; ++n) {
      const auto& [first, second] = pairs_[done + n];
      kernels_.pack(plane + first.in_plane, plane + second.in_plane, nx, pair_at(n));
    }
    Fftw<Real>::c2c(x_forward_->get(), as_complex(pair_at(0)), as_complex(pair_at(pairs_at_once)));
    for (int n = 0; n < count; ++n) {
      const auto& [first, second] = pairs_[done + n];
      Real* pair = pair_at(pairs_at_once + n);
      std::copy_n(pair, 2, pair + 2 * nx);
      for (const Row& row : pairs_[done + n])
        std::fill_n(spectrum + row.in_spectrum + used, layout_.row - used, Real{0});
      kernels_.separate(pair, nx, first.ramp, second.ramp, spectrum + first.in_spectrum,
                        spectrum + second.in_spectrum);
    }
  }
  Fftw<Real>::c2c(y_forward_->get(), as_complex(spectrum), as_complex(spectrum));
}

template <class Real>
void PlaneTransform<Real>::backward(Real* spectrum, Real* plane) const {
  const int nx = layout_.nx;
  Fftw<Real>::c2c(y_backward_->get(), as_complex(spectrum), as_complex(spectrum));
  for (std::size_t done = 0; done < pairs_.size(); done += pairs_at_once) {
    const int count = std::min<int>(pairs_at_once, pairs_.size() - done);
    for (int n = 0; n < count; ++n) {
      const auto& [first, second] = pairs_[done + n];
      kernels_.combine(spectrum + first.in_spectrum, spectrum + second.in_spectrum, nx, first.ramp,
                       second.ramp, pair_at(pairs_at_once + n));
    }
    Fftw<Real>::c2c(x_backward_->get(), as_complex(pair_at(pairs_at_once)), as_complex(pair_at(0)));
    for (int n = 0; n < count; ++n) {
      const auto& [first, second] = pairs_[done + n];
      kernels_.unpack(pair_at(n), nx, plane + first.in_plane, plane + second.in_plane);
    }
  }
}

template class PlaneTransform<float>;
template class PlaneTransform<double>;

}  // namespace heddle
