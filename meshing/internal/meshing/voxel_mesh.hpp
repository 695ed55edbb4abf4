#pragma once

#include "meshing/mesh.hpp"
#include "meshing/primitive_cell.hpp"

namespace heddle {

struct Layer {
  int phase = 0;
  float fraction = 1;
  Eigen::Quaternion<float, Eigen::DontAlign> axes{1, 0, 0, 0};
  /// The fraction times its offset from the voxel's centre along y and z, in voxels.
  Eigen::Vector2f moment = Eigen::Vector2f::Zero();

  Matrix3 rotation() const { return axes.cast<double>().normalized().toRotationMatrix(); }
};

/// What a voxel holds: one material, or flat layers of several, the largest first.
struct Filling {
  static constexpr int most_layers = 3;

  Eigen::Vector3f normal = Eigen::Vector3f::UnitZ();
  int count = 1;
  std::array<Layer, most_layers> layers;
};

/// A periodic grid. A free pair of faces is made by one more layer of voxels, which are void.
/// Among several ranks, each holds a slab of layers along z, and a halo of one more on either side.
struct VoxelMesh {
  Grid grid{};          ///< With those layers.
  int all_layers = 0;   ///< Along z, over all ranks.
  int first_layer = 0;  ///< Which of them is this rank's first.
  int halo = 0;
  Seams seams;
  const Ranks* ranks = &one_rank();
  Model model = Model::solid;
  VoxelElement element = VoxelElement::laminate;
  Vector3 origin;
  Matrix3 lattice;  ///< Of the cell, without them.
  Matrix3 voxel;    ///< One voxel's edges as columns.
  std::vector<std::string> materials;

  std::vector<std::uint32_t> voxels;  ///< Into `fillings`; x fastest.
  std::vector<Filling> fillings;      ///< The first ones are the phases, whole and unturned.
  int void_phase = 0;
  int loose_grains = 0;  ///< Pieces that floated free in void, and were removed.

  int layer_of(int k) const { return (first_layer + k - halo + all_layers) % all_layers; }
  bool owns(std::size_t k) const { return k >= halo && k < grid[2] - halo; }
  std::size_t all_voxels() const { return std::size_t{1} * grid[0] * grid[1] * all_layers; }
  Vector3 centre_of(int i, int j, int k) const {
    return origin + voxel * Vector3(i + 0.5, j + 0.5, layer_of(k) + 0.5);
  }
  Vector3 centre() const { return origin + lattice.rowwise().sum() / 2; }
};

/// Throws InputError if no solid reaches across the cell in every periodic direction.
VoxelMesh voxel_mesh(const Shape& shape, const MeshPlan& plan, const Context& context = {});

/// Only that part of it, with the lattice of that part.
VoxelMesh voxel_mesh(const Shape& shape, const MeshPlan& plan, const PrimitiveCell& part,
                     const Context& context);

/// Removes what floats free, and throws as above. All ranks call it together.
void remove_loose_grains(VoxelMesh& mesh);

/// As eight-node elements, each with its largest layer. `voxel_of` gets their voxels' numbers.
Mesh to_elements(const VoxelMesh& voxels, std::vector<std::size_t>& voxel_of);

/// The share of a box that lies behind a plane at `distance` before its centre. `extents` are the
/// box's edges, projected on the plane's normal.
double share_behind_plane(double distance, const Vector3& extents);

}  // namespace heddle
