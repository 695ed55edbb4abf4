#include <omp.h>

#include <Eigen/LU>

#include "core/voigt.hpp"
#include "large_pages.hpp"
#include "voxel/columns.hpp"
#include "voxel/fftw.hpp"
#include "voxel/rows.hpp"

namespace heddle {
namespace {

template <class Real>
class PeriodicColumns final : public Columns<Real> {
 public:
  PeriodicColumns(const Layout& layout, const LayerStencil& stencil)
      : nx_(layout.nx),
        nz_(layout.all_nz),
        half_(static_cast<int>(layout.row / 2)),
        row_(layout.row),
        slab_(3 * row_ * nz_),
        scratch_(omp_get_max_threads(), Nodal<Real>::Zero(slab_)),
        up_(along_z(FFTW_FORWARD)),
        down_(along_z(FFTW_BACKWARD)) {
    const Portion own = ranks_of(layout).portion_of(layout.ny);
    symbol_.resize(slab_ * own.count);
    advise_large_pages(symbol_.data(), symbol_.size() * sizeof(Real));
    const bool has_ramps = layout.seams.x_per_z > 0 || layout.seams.y_per_z > 0;
    if (has_ramps) ramps_.setZero(row_ * nz_ * own.count);
#pragma omp parallel for
    for (int j = 0; j < own.count; ++j) {
      symbol_.segment(slab_ * j, slab_).setZero();
      for (int i = 0; 2 * i <= nx_; ++i) {
        const Wave wave(layout, i, own.first + j);
        invert(symbol_of(stencil, wave), wave, layout.ny, &symbol_[slab_ * j + i]);
        if (has_ramps) set_ramp(wave, &ramps_[row_ * nz_ * j + i]);
      }
    }
  }

  double solve(const WaveRows<Real>& rows, int j) const override {
    Real* slab = scratch_[omp_get_thread_num()].data();
    for (int k = 0; k < nz_; ++k) {
      prefetch(rows.row(0, std::min(k + 2, nz_ - 1)));
      copy_with_ramp(rows.row(0, k), j * nz_ + k, 1, slab + 3 * row_ * k);
    }
    Fftw<Real>::c2c(up_.get(), as_complex(slab), as_complex(slab));
    double work = 0;
    for (int k = 0; k < nz_; ++k) {
      const Real* symbol = &symbol_[slab_ * j];
      prefetch(symbol + 3 * row_ * std::min(k + 3, nz_ - 1));
      work += kernels_.multiply(symbol + 3 * row_ * k, nx_, half_, slab + 3 * row_ * k);
    }
    Fftw<Real>::c2c(down_.get(), as_complex(slab), as_complex(slab));
    for (int k = 0; k < nz_; ++k)
      copy_with_ramp(slab + 3 * row_ * k, j * nz_ + k, -1, rows.row(0, k));
    return work;
  }

 private:
  FftwPlan<Real> along_z(int sign) {
    auto* slab = as_complex(scratch_[0].data());
    return FftwPlan<Real>(Fftw<Real>::plan_c2c, 1, &nz_, 3 * half_, slab, nullptr, 3 * half_, 1,
                          slab, nullptr, 3 * half_, 1, sign);
  }

  /// The rows lie a plane apart, further than the CPU looks ahead by itself.
  void prefetch(const Real* components) const {
    constexpr std::size_t cache_line = 64 / sizeof(Real);
    for (std::size_t i = 0; i < 3 * row_; i += cache_line) __builtin_prefetch(components + i);
  }

  void copy_with_ramp(const Real* from, int line, Real sign, Real* to) const {
    if (ramps_.size() == 0) {
      std::copy_n(from, 3 * row_, to);
      return;
    }
    for (std::size_t at = 0; at < 3 * row_; at += row_)
      kernels_.turn(from + at, &ramps_[row_ * line], sign, half_, to + at);
  }

  void set_ramp(const Wave& wave, Real* ramp) const {
    const std::complex step = std::polar(1.0, wave.z_ramp);
    std::complex<double> factor = 1;
    for (int k = 0; k < nz_; ++k, factor *= step) {
      ramp[row_ * k] = static_cast<Real>(factor.real());
      ramp[row_ * k + half_] = static_cast<Real>(factor.imag());
    }
  }

  /// For all waves along z. The whole grid's stencil is even, so its symbol is real.
  void invert(const LayerSymbol& layer, const Wave& wave, int ny, Real* symbol) const {
    const Matrix3 constant = (layer[0][0] + layer[1][1]).real();
    const Matrix3 cosine = (layer[0][1] + layer[1][0]).real();
    const Matrix3 sine = (layer[1][0] - layer[0][1]).imag();
    const double scale = 1.0 / nx_ / ny / nz_;  // FFTW does not normalize
    const bool is_level = wave.along_x == 0 && wave.along_y == 0;
    const std::complex step = std::polar(1.0, 2 * std::numbers::pi / nz_);
    std::complex phase = std::polar(1.0, -wave.z_ramp);
    for (int k = 0; k < nz_; ++k, phase *= step) {
      if (is_level && k == 0) continue;  // a translation
      const Matrix3 inverse = (constant + phase.real() * cosine + phase.imag() * sine).inverse();
      for (int t = 0; t < 6; ++t) {
        const auto [row, column] = voigt_pairs[t];
        symbol[3 * row_ * k + t * half_] = static_cast<Real>(scale * inverse(row, column));
      }
    }
  }

  int nx_, nz_, half_;
  std::size_t row_, slab_;  ///< Numbers in one row, and in all that share a wave along y.
  RowKernels<Real> kernels_ = row_kernels<Real>();
  mutable std::vector<Nodal<Real>> scratch_;  ///< A slab for each thread: [z][component][x]
  FftwPlan<Real> up_, down_;
  Nodal<Real> symbol_;  ///< [y][z][six terms][x]
  Nodal<Real> ramps_;   ///< [y][z][two parts][x]; empty unless the copies along z are shifted.
};

}  // namespace

template <class Real>
std::unique_ptr<Columns<Real>> periodic_columns(const Layout& layout, const LayerStencil& stencil) {
  return std::make_unique<PeriodicColumns<Real>>(layout, stencil);
}

template std::unique_ptr<Columns<float>> periodic_columns(const Layout&, const LayerStencil&);
template std::unique_ptr<Columns<double>> periodic_columns(const Layout&, const LayerStencil&);

}  // namespace heddle
