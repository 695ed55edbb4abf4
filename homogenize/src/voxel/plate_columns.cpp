#include <Eigen/LU>

#include "voxel/columns.hpp"

// Thomas's algorithm with 3 x 3 blocks, on two neighbouring waves at a time.

namespace heddle {
namespace {

using Eigen::Matrix3cd;

template <class Real>
class PlateColumns final : public Columns<Real> {
  using Pair = Eigen::Array<std::complex<Real>, 2, 1>;
  using Vector = std::array<Pair, 3>;
  using Block = std::array<Vector, 3>;

 public:
  PlateColumns(const Layout& layout, const LayerStencil& stencil)
      : nx_(layout.nx), nz_(layout.all_nz), pairs_(nx_ / 4 + 1), scale_(Real{1} / nx_ / layout.ny) {
    const Portion own = ranks_of(layout).portion_of(layout.ny);
    const Vector none{Pair::Zero(), Pair::Zero(), Pair::Zero()};
    blocks_.assign(std::size_t{1} * own.count * pairs_ * (nz_ + 2), {none, none, none});
#pragma omp parallel for
    for (int j = 0; j < own.count; ++j) {
      for (int i = 0; 2 * i <= nx_; ++i) {
        const LayerSymbol symbol = symbol_of(stencil, Wave(layout, i, own.first + j));
        // The uniform wave is held by a spring; its force is in balance, so that carries nothing.
        const double held = i + own.first + j == 0 ? 2 : 1;
        factorize(symbol[0][0], symbol[1][1], symbol[1][0], held, &blocks_[first_block(j, i / 2)],
                  i % 2);
      }
    }
  }

  [[gnu::flatten]] double solve(const WaveRows<Real>& rows, int j) const override {
    double work = 0;
    for (int pair = 0; pair < pairs_; ++pair) {
      const Block* pivots = &blocks_[first_block(j, pair)];
      const auto at = [&](int c, int k) {
        return Pair::Map(reinterpret_cast<std::complex<Real>*>(rows.row(c, k)) + 2 * pair);
      };
      Vector u{Pair::Zero(), Pair::Zero(), Pair::Zero()};
      Pair sum = Pair::Zero();
      for (int k = 0; k < nz_; ++k) {
        Vector force = times(pivots[nz_], u);
        for (int c = 0; c < 3; ++c) force[c] = at(c, k) * scale_ - force[c];
        u = times(pivots[k], force);
        for (int c = 0; c < 3; ++c) {
          at(c, k) = u[c];
          sum += force[c].conjugate() * u[c];
        }
      }
      for (int k = nz_ - 2; k >= 0; --k) {
        const Vector pull = times(pivots[k], times(pivots[nz_ + 1], u));
        for (int c = 0; c < 3; ++c) at(c, k) = u[c] = at(c, k) - pull[c];
      }
      for (int i = 0; i < 2; ++i) work += multiplicity(2 * pair + i, nx_) * sum[i].real() / scale_;
    }
    return work;
  }

 private:
  std::size_t first_block(std::size_t j, int pair) const { return (j * pairs_ + pair) * (nz_ + 2); }

  static EIGEN_ALWAYS_INLINE Vector times(const Block& a, const Vector& v) {
    return {a[0][0] * v[0] + a[0][1] * v[1] + a[0][2] * v[2],
            a[1][0] * v[0] + a[1][1] * v[1] + a[1][2] * v[2],
            a[2][0] * v[0] + a[2][1] * v[1] + a[2][2] * v[2]};
  }

  /// In double precision: a long wave's last pivot, its bending stiffness, is a small difference.
  void factorize(const Matrix3cd& bottom, const Matrix3cd& top, const Matrix3cd& upward,
                 double held, Block* blocks, int lane) const {
    const auto store = [&](int k, const Matrix3cd& block) {
      for (int n = 0; n < 9; ++n) blocks[k][n % 3][n / 3][lane] = std::complex<Real>(block(n));
    };
    Matrix3cd pivot = held * bottom;
    for (int k = 0; k < nz_; ++k) {
      const Matrix3cd inverse = ((pivot + pivot.adjoint()) / 2).inverse();
      store(k, inverse);
      pivot = top - upward * inverse * upward.adjoint();
      if (k + 2 < nz_) pivot += bottom;
    }
    store(nz_, upward);
    store(nz_ + 1, upward.adjoint());
  }

  int nx_, nz_, pairs_;
  Real scale_;  ///< FFTW does not normalize.
  /// For each pair of waves: the inverse pivots, the block below the diagonal, and the one above.
  std::vector<Block> blocks_;
};

}  // namespace

template <class Real>
std::unique_ptr<Columns<Real>> plate_columns(const Layout& layout, const LayerStencil& stencil) {
  return std::make_unique<PlateColumns<Real>>(layout, stencil);
}

template std::unique_ptr<Columns<float>> plate_columns(const Layout&, const LayerStencil&);
template std::unique_ptr<Columns<double>> plate_columns(const Layout&, const LayerStencil&);

}  // namespace heddle
