#pragma once

#include <span>
#include <vector>

#include "core/ranks.hpp"
#include "heddle/core/tensor.hpp"
#include "voxel/kernel.hpp"

namespace heddle {

template <class Real>
using Nodal = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

/// A 3 x 3 tensor, by columns, for each row of voxels.
using RowTensors = Eigen::Matrix<double, 9, Eigen::Dynamic>;

using HourglassWeights = Eigen::Matrix<double, 3, 4>;

/// Hourglass control by stiffness (Flanagan and Belytschko, Int. J. Numer. Methods Eng. 17, 1981):
/// the energy of a small shear modulus on the gradient of the hourglass modes. `lengths` are
/// the voxel's edges, and `scales` take each component to a displacement.
HourglassWeights hourglass_weights(const Vector3& lengths, const Vector3& scales);

/// The assembled stiffness of a periodic grid of voxels, as its action.
template <class Real>
struct VoxelOperator {
  Layout layout;
  Terms terms;
  HourglassWeights hourglass;
  Nodal<Real> blocks;  ///< See Sweep.
  std::vector<std::uint32_t> block;

  /// Where a voxel's first term is. The others follow at steps of Layout::block.
  Real* terms_of(std::size_t number, int lane) {
    return &blocks[number * term_count(terms) * Layout::block + lane];
  }

  /// Returns displacement . force. See Sweep for the last two.
  double apply(const Real* displacement, Real* force, const RowTensors* gradients = nullptr,
               RowTensors* stresses = nullptr) const;
};

/// The eight corners' values of voxel (i, j, k), by component, as columns in the order of bits.
template <class Real>
Eigen::Matrix<double, 3, 8> corner_values(const Layout& layout, const Real* nodal, int i, int j,
                                          int k) {
  Eigen::Matrix<double, 3, 8> values;
  for (int edge = 0; edge < 4; ++edge) {
    const Layout::NodeRow row = layout.node_row(j, k, edge);
    const int left = row.turn == 0 ? i : (i + row.turn) % layout.nx;
    for (int c = 0; c < 3; ++c) {
      const Real* at = nodal + layout.at(c, row.j, row.k) + left;
      values(c, 2 * edge) = at[0];
      values(c, 2 * edge + 1) = at[1];
    }
  }
  return values;
}

/// The adjoint of corner_values, for a force.
template <class Real>
void add_to_corners(const Layout& layout, Real* nodal, int i, int j, int k,
                    const Eigen::Matrix<double, 3, 8>& values) {
  for (int edge = 0; edge < 4; ++edge) {
    const Layout::NodeRow row = layout.node_row(j, k, edge);
    if (!layout.owns(row.k)) continue;
    const int left = row.turn == 0 ? i : (i + row.turn) % layout.nx;
    const int right = left + 1 == layout.nx ? 0 : left + 1;
    for (int c = 0; c < 3; ++c) {
      Real* at = nodal + layout.at(c, row.j, row.k);
      at[left] += static_cast<Real>(values(c, 2 * edge));
      at[right] += static_cast<Real>(values(c, 2 * edge + 1));
    }
  }
}

/// Corner values times this are the gradient at the voxel's centre.
const Eigen::Matrix<double, 8, 3>& centre_gradient();

/// That product, by sums and differences.
inline Matrix3 gradient_at_centre(const Eigen::Matrix<double, 3, 8>& corners) {
  const Eigen::Matrix<double, 3, 4> columns = corners.leftCols<4>() + corners.rightCols<4>();
  const Eigen::Matrix<double, 3, 4> rises = corners.rightCols<4>() - corners.leftCols<4>();
  Matrix3 gradient;
  gradient.col(0) = columns.col(1) - columns.col(0) + columns.col(3) - columns.col(2);
  gradient.col(1) = columns.col(2) - columns.col(0) + columns.col(3) - columns.col(1);
  gradient.col(2) = rises.col(0) + rises.col(1) + rises.col(2) + rises.col(3);
  return gradient / 4;
}

/// Calls `add` for each layer of voxels along z, on all threads, but never at once for two that
/// share nodes.
template <class Add>
void add_by_layers(const Layout& layout, const Add& add) {
  const int paired = layout.nz / 2 * 2;
  for (const int first : {0, 1}) {
#pragma omp parallel for schedule(dynamic)
    for (int k = first; k < paired; k += 2) add(k);
  }
  if (paired < layout.nz) add(paired);
}

/// Those among whom the grid is shared out.
inline const Ranks& ranks_of(const Layout& layout) {
  return layout.is_slab() ? *layout.ranks : one_rank();
}

/// The ranks that hold the slabs below and above this one.
inline std::pair<int, int> neighbours_of(const Layout& layout) {
  const int holders = layout.ranks->portion_of(layout.all_nz).holders;
  const int rank = layout.ranks->rank;
  return {(rank + holders - 1) % holders, (rank + 1) % holders};
}

/// Gives a displacement's halo the neighbours' values.
template <class Real>
void fill_halo(const Layout& layout, Real* values) {
  if (!layout.is_slab() || layout.first == layout.end) return;
  const auto [below, above] = neighbours_of(layout);
  const auto plane = [&](int k) { return values + k * layout.plane; };
  layout.ranks->pass(plane(layout.end - 1), above, plane(0), below, layout.plane * sizeof(Real));
  layout.ranks->pass(plane(1), below, plane(layout.end), above, layout.plane * sizeof(Real));
}

/// Adds the force that this rank's last voxels put on its upper halo to that plane's owner.
template <class Real>
void hand_over_halo(const Layout& layout, Real* force) {
  if (!layout.is_slab() || layout.first == layout.end) return;
  const auto [below, above] = neighbours_of(layout);
  const auto plane = [&](int k) {
    return Nodal<Real>::Map(force + k * layout.plane, layout.plane);
  };
  layout.ranks->pass(plane(layout.end).data(), above, plane(0).data(), below,
                     layout.plane * sizeof(Real));
  plane(layout.first) += plane(0);
  plane(0).setZero();
  plane(layout.end).setZero();
}

/// Makes one plane of a displacement repeat its first column after its last.
template <class Real>
void wrap_plane(const Layout& layout, Real* plane) {
  for (int c = 0; c < 3; ++c) {
    for (int j = 0; j < layout.ny; ++j)
      plane[layout.at(c, j, 0) + layout.nx] = plane[layout.at(c, j, 0)];
  }
}

}  // namespace heddle
