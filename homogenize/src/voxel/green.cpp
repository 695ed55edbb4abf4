#include "voxel/green.hpp"

#include <omp.h>

#include "voxel/columns.hpp"
#include "voxel/plane_transform.hpp"

namespace heddle {
namespace {

LayerStencil stencil_of(Terms of_grid, const HourglassWeights& hourglass,
                        const Eigen::VectorXd& reference) {
  const Terms terms = of_grid == Terms::orthotropic_hex8 ? Terms::hex8 : of_grid;
  const int count = term_count(terms);
  VoxelOperator<double> layer{Layout({3, 3, 2}),
                              terms,
                              hourglass,
                              Nodal<double>::Zero(2 * count * Layout::block),
                              {0, 0, 0, 1, 1, 1}};
  layer.blocks.reshaped(Layout::block, 2 * count).topLeftCorner(3, count).rowwise() =
      reference.transpose();
  const Layout& layout = layer.layout;
  LayerStencil stencil;
  Nodal<double> force(layout.size);
  for (int other = 0; other < 2; ++other) {
    for (int c = 0; c < 3; ++c) {
      const Nodal<double> impulse = Nodal<double>::Unit(layout.size, layout.at(c, 1, other) + 1);
      layer.apply(impulse.data(), force.data());
      for (int n = 0; n < 18; ++n) {
        for (int d = 0; d < 3; ++d) {
          stencil[n / 9][other][n % 9](d, c) = force[layout.at(d, n / 3 % 3, n / 9) + n % 3];
        }
      }
    }
  }
  return stencil;
}

}  // namespace

/// A plane's spectrum is [y][component][x]. Among ranks, each one's n-th plane is transposed in
/// place to [rank][own y][component][x]: one at a time, so that this happens in the cache.
template <class Real>
struct Green<Real>::Transforms {
  explicit Transforms(const Layout& grid)
      : layout(grid),
        scratch(omp_get_max_threads(), Nodal<Real>::Zero(layout.plane)),
        in_plane(grid) {
    if (layout.is_slab()) {
      team.plan(team.count, layout.ny, 3 * layout.row, there);
      team.plan(layout.ny, team.count, 3 * layout.row, back);
      stride = std::max({there.size, back.size, layout.plane});
      if (stride > layout.plane || own < most) spare.setZero(most * stride);
    }
    for (int k = 0; k < layout.all_nz; ++k)
      planes.push_back(k % most * stride + k / most * waves * 3 * layout.row);
  }

  Real* spectrum(int n, Real* work) {
    return (spare.size() > 0 ? spare.data() : work + layout.first * layout.plane) + n * stride;
  }

  /// Of the batch of planes from `first`. Every rank takes part, even if it has fewer planes.
  void transpose(const Transposition<Real>& plan, int first, Real* work) {
    for (int n = first; layout.is_slab() && n < std::min(first + batch, most); ++n)
      plan.run(spectrum(n, work));
  }

  Layout layout;
  const Ranks& team = ranks_of(layout);
  int own = layout.end - layout.first;                         ///< Planes on this rank,
  int most = (layout.all_nz + team.count - 1) / team.count;    ///< on any,
  int batch = layout.is_slab() ? omp_get_max_threads() : own;  ///< and between transpositions.
  int waves = team.portion_of(layout.ny).count;                ///< This rank's, along y.
  std::size_t stride = layout.plane;                           ///< Between spectra.
  std::vector<std::size_t> planes;                             ///< See WaveRows.
  std::vector<Nodal<Real>> scratch;                            ///< A plane for each thread.
  PlaneTransform<Real> in_plane;
  std::unique_ptr<Columns<Real>> columns;
  Transposition<Real> there, back;
  Nodal<Real> spare;  ///< Stands in for `work` where the grid does not divide evenly.
};

template <class Real>
Green<Real>::Green(const VoxelOperator<Real>& like, const Eigen::VectorXd& reference, Model model)
    : transforms_(std::make_unique<Transforms>(like.layout)) {
  transforms_->columns =
      (model == Model::plate
           ? plate_columns<Real>
           : periodic_columns<Real>)(like.layout,
                                     stencil_of(like.terms, like.hourglass, reference));
}

template <class Real>
Green<Real>::~Green() = default;

template <class Real>
double Green<Real>::solve(const Real* force, Real* work,
                          const std::function<void(int)>& prepare) const {
  Transforms& t = *transforms_;
  for (int first = 0; first < t.most; first += t.batch) {
#pragma omp parallel for schedule(dynamic)
    for (int n = first; n < std::min(first + t.batch, t.own); ++n) {
      const int k = t.layout.first + n;
      prepare(k);
      t.in_plane.forward(force + k * t.layout.plane, t.spectrum(n, work));
    }
    t.transpose(t.there, first, work);
  }
  Eigen::VectorXd sums(t.waves);  // added in one order, so that a run repeats to the last digit
#pragma omp parallel for schedule(guided)
  for (int j = 0; j < t.waves; ++j) {
    sums[j] =
        t.columns->solve({t.spectrum(0, work) + 3 * t.layout.row * j, t.layout.row, t.planes}, j);
  }
  return t.team.sum(sums.sum());
}

template <class Real>
void Green<Real>::deliver(Real* work, const std::function<void(int, const Real*)>& use) const {
  Transforms& t = *transforms_;
  for (int first = 0; first < t.most; first += t.batch) {
    t.transpose(t.back, first, work);
#pragma omp parallel for schedule(dynamic)
    for (int n = first; n < std::min(first + t.batch, t.own); ++n) {
      Real* plane = t.scratch[omp_get_thread_num()].data();
      t.in_plane.backward(t.spectrum(n, work), plane);
      use(t.layout.first + n, plane);
    }
  }
}

template class Green<float>;
template class Green<double>;

}  // namespace heddle
