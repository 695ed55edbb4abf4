// A linear elastic cell on one mesh, with its solutions. docs/theory.md states the problems.
#pragma once

#include <memory>

#include "cell_problem.hpp"

namespace heddle {

struct CellRequest {
  std::vector<Phase> phases;
  bool thermal = false;
  bool fields = false;      ///< Whether the memory must suffice for a file of fields too.
  double tolerance = 1e-6;  ///< For an iterative solver: on each modulus, and a load's energy.
  double memory_limit = INFINITY;
  Eigen::MatrixXd guess;  ///< The stiffness on a coarser mesh, or empty.
  Context context;
};

/// What the unit loads give, and what that took. Alike on all ranks.
struct CellSolution {
  Eigen::MatrixXd stiffness;
  Eigen::VectorXd thermal_stress;  ///< Of the clamped cell, per kelvin; empty unless requested.
  std::size_t unknowns = 0;
  int iterations = 0;
  double bytes = 0;
  int loose_grains = 0;                ///< See VoxelMesh.
  std::optional<double> element_size;  ///< Of a conformal mesh, which may be finer than planned.
  bool timed_out = false;              ///< See Mesh.

  /// The free strains and curvatures per kelvin.
  Eigen::VectorXd expansion() const;
};

/// A Gauss point; or one solid layer of a voxel, which counts as lying at the voxel's centre.
struct CellPoint {
  double weight;     ///< Its volume, in mm3.
  Vector3 position;  ///< From the centre of the cell.
  int phase;
  Matrix3 axes;  ///< The material's, as columns.
};

/// A column for each point, in the cell's axes.
using VoigtField = Eigen::Matrix<double, 6, Eigen::Dynamic>;
using VectorField = Eigen::Matrix3Xd;

struct LocalFields {
  explicit LocalFields(Eigen::Index points)
      : strain(6, points), stress(6, points), fluctuation(3, points) {}

  VoigtField strain;  ///< The whole of it, with engineering shear.
  VoigtField stress;
  VectorField fluctuation;  ///< The periodic displacement, without rigid motion.
};

/// A further right-hand side: div(stiffness strain + eigenstress) + body_force = 0. Either may be
/// empty. On a cord's slice both turn with the cord.
struct CellLoad {
  VoigtField eigenstress;
  /// Per volume. The cell floats, so what would accelerate it as a rigid body is taken away.
  VectorField body_force;
};

/// Among ranks, each has the points of its own part, and all make the same calls.
class SolvedCell {
 public:
  SolvedCell(const SolvedCell&) = delete;
  SolvedCell& operator=(const SolvedCell&) = delete;
  virtual ~SolvedCell() = default;

  const CellSolution& solution() const { return solution_; }
  const CellRequest& request() const { return request_; }
  double measure() const { return measure_; }  ///< See cell_measure().

  /// Void has none. The first call lists them, and must not be made among threads.
  const std::vector<CellPoint>& points() const;

  /// For these amplitudes of macro_loads(), and a rise in temperature if that was requested.
  LocalFields local_fields(const Eigen::VectorXd& amplitudes, double temperature_rise = 0) const;

  /// The response to a further load while the macroscopic strains are held at zero. Throws
  /// ComputationError if it does not converge.
  LocalFields solve(CellLoad load);

  /// The work of a stress on each unit load, per measure and over all ranks: the mean stress, or a
  /// plate's or a beam's forces and moments. On voxels these moments lack the bending within each
  /// voxel, which solution() has; that is 1 / n^2 of a uniform plate's on n layers.
  Eigen::VectorXd resultants(const VoigtField& stress) const;

  /// If the amplitudes grow by themselves per mm along an axis, so does their fluctuation w. This
  /// is the stress of the strain sym(w (x) axis) that it then adds, up to that of a uniform strain.
  virtual VoigtField stress_of_growth(const VectorField& fluctuation, int axis) const;

  /// This rank's elements, for display.
  struct ElementStresses {
    Mesh mesh;
    std::vector<Eigen::MatrixXf> by_load;  ///< Each element's mean stress under each unit load.
  };
  virtual ElementStresses element_stresses() const = 0;

 protected:
  SolvedCell(CellRequest request, Model model, const Matrix3& lattice, bool is_screwed);

  /// Throws ComputationError unless the stiffness is positive definite.
  void set_solution(CellSolution solution);

 private:
  virtual std::vector<CellPoint> list_points() const = 0;
  /// `amplitudes` has one for each solution: the unit loads, then the temperature if requested.
  virtual LocalFields superpose(const Eigen::VectorXd& amplitudes, Eigen::Index points) const = 0;
  /// Both fields of the load are filled, and it is in balance.
  virtual LocalFields respond_to(const CellLoad& load) = 0;

  void remove_rigid_motion(VectorField& field) const;

  CellRequest request_;
  Model model_;
  double measure_;
  bool is_screwed_;
  CellSolution solution_;
  mutable std::optional<std::vector<CellPoint>> points_;
};

/// Meshes the cell, unless the plan's conformal mesh is given, and solves its unit loads. The
/// result holds the solver's memory for as long as it lives. Throws OutOfMemory, or
/// ComputationError if the cell has no stiffness or the iterations do not converge.
std::unique_ptr<SolvedCell> solve_cell(const Shape& shape, const MeshPlan& plan,
                                       const CellRequest& request,
                                       std::optional<Mesh> conformal = {});

}  // namespace heddle
