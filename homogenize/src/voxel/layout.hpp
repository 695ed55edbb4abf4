// How nodal vectors lie in memory. Light, because the kernel is compiled once for each CPU.
#pragma once

#include <array>
#include <cstddef>

#include "meshing/seams.hpp"

namespace heddle {

class Ranks;

/// Planes of constant z, each with three components, each with rows along x. A row has room for
/// its own Fourier transform. In a displacement, entry nx repeats entry 0; in a force it is zero.
/// A rank owns the planes from `first` up to `end`. On the others, its halo, a displacement has the
/// neighbours' values and a force is zero.
struct Layout {
  static constexpr int block = 16;  ///< Voxels whose stiffnesses are stored together.

  explicit Layout(const std::array<int, 3>& grid, int halo = 0, int all_planes = 0,
                  const Ranks* team = nullptr)
      : nx(grid[0]),
        ny(grid[1]),
        nz(grid[2]),
        first(halo),
        end(nz - halo),
        all_nz(halo > 0 ? all_planes : nz),
        blocks((nx + block - 1) / block),
        row((nx + 2 + 7) / 8 * 8),
        component((row * ny + 2 * block) / block * block),
        plane(3 * component),
        size(plane * nz),
        ranks(team) {}

  std::size_t at(int c, int j, int k) const { return k * plane + c * component + j * row; }
  std::size_t rows() const { return static_cast<std::size_t>(ny) * nz; }
  /// Along x, y and z, of a voxel's number.
  std::array<int, 3> indices_of(std::size_t voxel) const {
    const std::size_t of_row = voxel / nx;
    return {static_cast<int>(voxel % nx), static_cast<int>(of_row % ny),
            static_cast<int>(of_row / ny)};
  }

  /// A row of nodes, whose entry (i + turn) % nx lies at voxel i.
  struct NodeRow {
    int j, k, turn;
  };

  /// One of the four along the voxels (j, k). Bits 0 and 1 of `edge` stand for y and z.
  NodeRow node_row(int j, int k, int edge) const {
    NodeRow nodes{j + edge % 2, (k + edge / 2) % nz, 0};
    const bool is_last_layer = (first_plane + k + 1) % all_nz == 0;
    if (edge / 2 == 1 && is_last_layer) {
      nodes.j -= seams.y_per_z;
      nodes.turn -= seams.x_per_z;
    }
    if (nodes.j < 0) {
      nodes.j += ny;
      nodes.turn += seams.x_per_y;
    } else if (nodes.j >= ny) {
      nodes.j -= ny;
      nodes.turn -= seams.x_per_y;
    }
    while (nodes.turn < 0) nodes.turn += nx;
    return nodes;
  }

  bool is_slab() const { return first > 0; }
  bool owns(int k) const { return k >= first && k < end; }

  int nx, ny, nz, first, end, all_nz, blocks;
  std::size_t row, component, plane, size;
  const Ranks* ranks;  ///< Those that hold the other slabs, if this is one.
  Seams seams;
  int first_plane = 0;  ///< Which of all planes this rank's plane 0 is; -1 stands for the last.
};

}  // namespace heddle
