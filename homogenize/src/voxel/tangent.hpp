// The tangent of a voxel cell in a virtual test.
#pragma once

#include <numeric>

#include "nonlinear/continuum.hpp"
#include "nonlinear/tuning.hpp"
#include "voxel/operator.hpp"

namespace heddle {

/// A mesh in the coordinates in which its voxels are unit cubes, under a test's kinematics.
struct TestGrid {
  /// The inverse of the voxel's edges, scaled to unit volume.
  static Matrix3 frame_of(const VoxelMesh& mesh) {
    return mesh.voxel.inverse() * std::cbrt(mesh.voxel.determinant());
  }

  /// With terms of its own for each voxel, all zero.
  template <class Real>
  VoxelOperator<Real> blank(Terms terms) const {
    VoxelOperator<Real> result{layout, terms, hourglass};
    result.block.resize(layout.rows() * layout.blocks);
    std::iota(result.block.begin(), result.block.end(), 0);
    assign(result.blocks,
           Nodal<Real>::Zero(result.block.size() * term_count(terms) * Layout::block));
    return result;
  }

  /// Of the i-th voxel of a row, in what blank() has made.
  template <class Real>
  Real* terms_of(VoxelOperator<Real>& of, std::size_t row, int i) const {
    return of.terms_of(row * layout.blocks + i / Layout::block, i % Layout::block);
  }

  /// The macroscopic displacement gradient in each row of voxels, by the grid's coordinates.
  RowTensors gradients(const MacroVector& strain) const;
  /// The adjoint of gradients(), over all ranks.
  MacroVector macro_forces(const RowTensors& stresses) const;

  Vector3 position_of(std::size_t row) const {
    return mesh.centre_of(0, row % layout.ny, row / layout.ny) - mesh.centre();
  }

  const VoxelMesh& mesh;
  const MacroKinematics& kinematics;
  Layout layout{mesh.grid, mesh.halo, mesh.all_layers, mesh.ranks};
  Matrix3 to_grid = frame_of(mesh);
  Matrix3 from_grid = to_grid.inverse();
  bool is_cubic = to_grid.isIdentity(strain_round_off);
  HourglassWeights hourglass = hourglass_weights(from_grid.colwise().norm(), Vector3::Ones());
  /// A voxel's share of the specimen's volume.
  double weight =
      mesh.voxel.determinant() / (cell_measure(mesh.lattice, mesh.model) * kinematics.section());
};

/// One voxel's stiffness, on the gradient by the grid's coordinates.
struct VoxelModuli {
  Matrix9 tangent = Matrix9::Zero();
  double hourglass = 0;
};

/// How a tangent is stored. Reading it is most of a product's time, and most of a test's memory.
struct TangentFormat {
  bool operator==(const TangentFormat&) const = default;

  Terms terms = Terms::symmetric;  ///< Or `general`; or `factored`, if no voxel has layers.
  bool single = false;             ///< In precision.
};

class VoxelTangent {
 public:
  virtual ~VoxelTangent() = default;

  virtual TangentFormat format() const = 0;
  /// Its products need no reference, but its preconditioner does.
  virtual AnyTangent action() const = 0;
  virtual void set_reference(const VoxelModuli& reference) = 0;

  /// Sets the i-th voxel of a row. Threads may call it for different voxels.
  virtual void store(std::size_t row, int i, const Matrix9& tangent, double hourglass) = 0;
  virtual void store(std::size_t row, int i, const Piola& response, double hourglass) = 0;
  /// Of the unloaded voxels.
  virtual VoxelModuli mean() const = 0;
  /// See Continuum::symmetrize(). `stresses` holds each voxel's norm.
  virtual void symmetrize(double share, std::span<const float> stresses) = 0;
};

/// All zero. `grid` must outlive it.
std::unique_ptr<VoxelTangent> voxel_tangent(const TestGrid& grid, TangentFormat format);

}  // namespace heddle
