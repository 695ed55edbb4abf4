#include <omp.h>

#include <Eigen/LU>

#include "core/voigt.hpp"
#include "voxel/columns.hpp"
#include "voxel/fftw.hpp"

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
        step_(nz_ * row_),
        scratch_(omp_get_max_threads(), Nodal<Real>::Zero(6 * step_)),
        up_(along_z(FFTW_FORWARD)),
        down_(along_z(FFTW_BACKWARD)) {
    const Portion own = ranks_of(layout).portion_of(layout.ny);
    symbol_.resize(3 * step_ * own.count);
    const bool has_ramps = layout.seams.x_per_z > 0 || layout.seams.y_per_z > 0;
    if (has_ramps) ramps_.setZero(half_, nz_ * own.count);
#pragma omp parallel for
    for (int j = 0; j < own.count; ++j) {
      symbol_.segment(3 * step_ * j, 3 * step_).setZero();
      for (int i = 0; 2 * i <= nx_; ++i) {
        const Wave wave(layout, i, own.first + j);
        invert(symbol_of(stencil, wave), wave, layout.ny, &symbol_[3 * step_ * j + i]);
        if (has_ramps) set_ramp(wave, i, j);
      }
    }
  }

  double solve(const WaveRows<Real>& rows, int j) const override {
    Real* slab = scratch_[omp_get_thread_num()].data();
    Real* waves = slab + 3 * step_;
    for (int c = 0; c < 3; ++c) {
      for (int k = 0; k < nz_; ++k) {
        if (ramps_.size() == 0) {
          std::copy_n(rows.row(c, k), row_, slab + k * row_);
        } else {
          row_at(slab + k * row_) = row_at(rows.row(c, k)) * ramps_.col(j * nz_ + k);
        }
      }
      Fftw<Real>::c2c(up_.get(), as_complex(slab), as_complex(waves + c * step_));
    }
    double work = 0;
    for (int k = 0; k < nz_; ++k) {
      work += multiply(&symbol_[3 * (j * step_ + k * row_)], waves + k * row_, slab + k * row_);
    }
    for (int c = 0; c < 3; ++c) {
      Fftw<Real>::c2c(down_.get(), as_complex(slab + c * step_), as_complex(waves));
      for (int k = 0; k < nz_; ++k) {
        if (ramps_.size() == 0) {
          std::copy_n(waves + k * row_, row_, rows.row(c, k));
        } else {
          row_at(rows.row(c, k)) = row_at(waves + k * row_) * ramps_.col(j * nz_ + k).conjugate();
        }
      }
    }
    return work;
  }

 private:
  FftwPlan<Real> along_z(int sign) {
    Real* slab = scratch_[0].data();
    return FftwPlan<Real>(Fftw<Real>::plan_c2c, 1, &nz_, half_, as_complex(slab), nullptr, half_, 1,
                          as_complex(slab + 3 * step_), nullptr, half_, 1, sign);
  }

  auto row_at(Real* row) const {
    return Spectra<Real>::Map(reinterpret_cast<std::complex<Real>*>(row), half_, 1).col(0);
  }

  void set_ramp(const Wave& wave, int i, int j) {
    const std::complex step = std::polar(1.0, wave.z_ramp);
    std::complex<double> factor = 1;
    for (int k = 0; k < nz_; ++k, factor *= step)
      ramps_(i, j * nz_ + k) = std::complex<Real>(factor);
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

  double multiply(const Real* g, const Real* f, Real* u) const {
    const int half = half_;
    const std::size_t step = step_;
    Real sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < half; ++i) {
#pragma GCC unroll 2
      for (int n = 2 * i; n < 2 * i + 2; ++n) {
        const Real a = f[n], b = f[step + n], c = f[2 * step + n];
        const Real x = g[i] * a + g[5 * half + i] * b + g[4 * half + i] * c;
        const Real y = g[5 * half + i] * a + g[half + i] * b + g[3 * half + i] * c;
        const Real z = g[4 * half + i] * a + g[3 * half + i] * b + g[2 * half + i] * c;
        u[n] = x;
        u[step + n] = y;
        u[2 * step + n] = z;
        sum += a * x + b * y + c * z;
      }
    }
    double work = 2.0 * sum;  // see multiplicity()
    for (std::size_t at = 0; at < 3 * step; at += step) {
      work -= f[at] * u[at] + f[at + 1] * u[at + 1];
      const std::size_t last = at + nx_;
      if (nx_ % 2 == 0) work -= f[last] * u[last] + f[last + 1] * u[last + 1];
    }
    return work;
  }

  int nx_, nz_, half_;
  std::size_t row_, step_;  ///< Numbers in one row, and in one component of all rows.
  mutable std::vector<Nodal<Real>> scratch_;  ///< For each thread.
  FftwPlan<Real> up_, down_;
  Nodal<Real> symbol_;   ///< [y][z][six terms][x]
  Spectra<Real> ramps_;  ///< [y][z][x]; empty unless the copies along z are shifted.
};

}  // namespace

template <class Real>
std::unique_ptr<Columns<Real>> periodic_columns(const Layout& layout, const LayerStencil& stencil) {
  return std::make_unique<PeriodicColumns<Real>>(layout, stencil);
}

template std::unique_ptr<Columns<float>> periodic_columns(const Layout&, const LayerStencil&);
template std::unique_ptr<Columns<double>> periodic_columns(const Layout&, const LayerStencil&);

}  // namespace heddle
