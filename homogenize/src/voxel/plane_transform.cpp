#include "voxel/plane_transform.hpp"

#include <omp.h>

#include "voxel/waves.hpp"

namespace heddle {

template <class Real>
PlaneTransform<Real>::PlaneTransform(const Layout& layout)
    : layout_(layout),
      rows_(3 * layout.ny),
      waves_(layout.nx / 2 + 1),
      factors_(waves_, layout.seams.x_per_y == 0 ? 2 : rows_),
      scratch_(omp_get_max_threads(), Spectra<Real>::Zero(layout.row, 2 * pairs_at_once)) {
  for (int row = 0; row < factors_.cols(); ++row) {
    const std::complex<double> part = row % 2 == 0 ? 0.5 : std::complex(0.0, -0.5);
    for (int i = 0; i < waves_; ++i)
      factors_(i, row) =
          Complex(part * std::polar(1.0, Wave(layout, i, 0).y_ramp * (row % layout.ny)));
  }
  const int stride = static_cast<int>(layout.row);
  auto* pairs = as_complex(&scratch_[0](0, 0));
  auto* transforms = as_complex(&scratch_[0](0, pairs_at_once));
  x_forward_.emplace(Fftw<Real>::plan_c2c, 1, &layout.nx, pairs_at_once, pairs, nullptr, 1, stride,
                     transforms, nullptr, 1, stride, FFTW_FORWARD);
  x_backward_.emplace(Fftw<Real>::plan_c2c, 1, &layout.nx, pairs_at_once, transforms, nullptr, 1,
                      stride, pairs, nullptr, 1, stride, FFTW_BACKWARD);
  const int across = 3 * stride / 2;
  Spectra<Real> like(across, layout.ny);
  auto* spectrum = as_complex(like.data());
  for (const int sign : {FFTW_FORWARD, FFTW_BACKWARD}) {
    (sign == FFTW_FORWARD ? y_forward_ : y_backward_)
        .emplace(Fftw<Real>::plan_c2c, 1, &layout.ny, across, spectrum, nullptr, across, 1,
                 spectrum, nullptr, across, 1, sign);
  }
}

template <class Real>
auto PlaneTransform<Real>::waves_of(int row, Real* spectrum) const {
  Real* first = spectrum + (3 * (row % layout_.ny) + row / layout_.ny) * layout_.row;
  return Eigen::ArrayX<Complex>::Map(reinterpret_cast<Complex*>(first), layout_.row / 2);
}

/// An odd last row is paired with itself.
template <class Real>
void PlaneTransform<Real>::pack(const Real* plane, int row, Complex* pair) const {
  const Real* first = plane + in_plane(row);
  const Real* second = plane + in_plane(std::min(row + 1, rows_ - 1));
  Real* parts = reinterpret_cast<Real*>(pair);
  const std::size_t count = layout_.nx;
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    parts[2 * i] = first[i];
    parts[2 * i + 1] = second[i];
  }
}

/// A real row's wave -i is the conjugate of its wave i.
template <class Real>
[[gnu::flatten]] void PlaneTransform<Real>::separate(Complex* pair, int row, Real* spectrum) const {
  pair[layout_.nx] = pair[0];
  const auto both = Eigen::ArrayX<Complex>::Map(pair, layout_.nx + 1);
  const auto waves = both.head(waves_);
  const auto mirrored = both.tail(waves_);
  auto first = waves_of(row, spectrum);
  first.head(waves_) = (waves + mirrored.reverse().conjugate()) * factors_of(row);
  first.tail(first.size() - waves_).setZero();
  if (row + 1 == rows_) return;
  auto second = waves_of(row + 1, spectrum);
  second.head(waves_) = (waves - mirrored.reverse().conjugate()) * factors_of(row + 1);
  second.tail(second.size() - waves_).setZero();
}

template <class Real>
[[gnu::flatten]] void PlaneTransform<Real>::combine(Real* spectrum, int row, Complex* pair) const {
  auto first = waves_of(row, spectrum).head(waves_);
  auto second = waves_of(std::min(row + 1, rows_ - 1), spectrum).head(waves_);
  const Real has_second = row + 1 < rows_ ? 1 : 0;
  first *= factors_of(row).conjugate();
  if (has_second == 1) second *= factors_of(row + 1).conjugate();
  auto both = Eigen::ArrayX<Complex>::Map(pair, layout_.nx + 1);
  both.tail(waves_) = (first - has_second * second).conjugate().reverse();
  both.head(waves_) = first + has_second * second;
}

/// The factors have halved both rows once more.
template <class Real>
void PlaneTransform<Real>::unpack(const Complex* pair, int row, Real* plane) const {
  const Real* parts = reinterpret_cast<const Real*>(pair);
  const std::size_t count = layout_.nx;
  Real* first = plane + in_plane(row);
  Real* second = plane + in_plane(std::min(row + 1, rows_ - 1));
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    second[i] = 2 * parts[2 * i + 1];  // before the first, which may be the same row
    first[i] = 2 * parts[2 * i];
  }
}

template <class Real>
void PlaneTransform<Real>::forward(const Real* plane, Real* spectrum) const {
  Spectra<Real>& scratch = scratch_[omp_get_thread_num()];
  for (int row = 0; row < rows_; row += 2 * pairs_at_once) {
    const int pairs = std::min(pairs_at_once, (rows_ - row + 1) / 2);
    for (int n = 0; n < pairs; ++n) pack(plane, row + 2 * n, &scratch(0, n));
    Fftw<Real>::c2c(x_forward_->get(), as_complex(&scratch(0, 0)),
                    as_complex(&scratch(0, pairs_at_once)));
    for (int n = 0; n < pairs; ++n) separate(&scratch(0, pairs_at_once + n), row + 2 * n, spectrum);
  }
  Fftw<Real>::c2c(y_forward_->get(), as_complex(spectrum), as_complex(spectrum));
}

template <class Real>
void PlaneTransform<Real>::backward(Real* spectrum, Real* plane) const {
  Fftw<Real>::c2c(y_backward_->get(), as_complex(spectrum), as_complex(spectrum));
  Spectra<Real>& scratch = scratch_[omp_get_thread_num()];
  for (int row = 0; row < rows_; row += 2 * pairs_at_once) {
    const int pairs = std::min(pairs_at_once, (rows_ - row + 1) / 2);
    for (int n = 0; n < pairs; ++n) combine(spectrum, row + 2 * n, &scratch(0, pairs_at_once + n));
    Fftw<Real>::c2c(x_backward_->get(), as_complex(&scratch(0, pairs_at_once)),
                    as_complex(&scratch(0, 0)));
    for (int n = 0; n < pairs; ++n) unpack(&scratch(0, n), row + 2 * n, plane);
  }
}

template class PlaneTransform<float>;
template class PlaneTransform<double>;

}  // namespace heddle
