#pragma once

#include <variant>

#include "core/ranks.hpp"
#include "meshing/voxel_mesh.hpp"
#include "nonlinear/points.hpp"
#include "nonlinear/vectors.hpp"

namespace heddle {

/// What Tangent::precondition() applies, which decides when to refactorize.
enum class Preconditioner {
  exact,          ///< The present tangent's inverse, which is cheap enough for every iteration.
  factorization,  ///< That of an earlier tangent.
  reference,      ///< That of a uniform, unloaded medium, which is kept throughout.
};

/// An estimate of what remains of the tangent once the fluctuations are eliminated.
struct Condensation {
  MacroMatrix stiffness = MacroMatrix::Zero();
  Eigen::MatrixXd correctors;  ///< The fluctuations for each active component; or empty.
};

/// The macroscopic components of a Continuum's unknowns or forces.
template <class Vector>
auto macro_part(Vector& all) {
  return all.template tail<macro_components>();
}

/// A Continuum's linearized equations. Of each vector, only the fluctuations are read or written.
template <class Real>
class Tangent {
 public:
  virtual ~Tangent() = default;

  /// For a change of the fluctuations and of the macroscopic `strain`: sets the change of the
  /// forces, and returns that of the nominal stresses.
  virtual MacroVector times(const Eigen::VectorX<Real>& change, const MacroVector& strain,
                            Eigen::VectorX<Real>& forces) const = 0;
  /// About the inverse of the fluctuations' stiffness, times a force.
  virtual void precondition(const Eigen::VectorX<Real>& force,
                            Eigen::VectorX<Real>& displacement) const = 0;
};

using AnyTangent = std::variant<const Tangent<float>*, const Tangent<double>*>;

/// The discrete equations of a material point, a conformal cell or a voxel cell, which Equilibrium
/// solves. The unknowns are the fluctuations, then the macroscopic components. The forces are per
/// volume, so the last ones are nominal stress.
class Continuum {
 public:
  virtual ~Continuum() = default;

  const MacroKinematics& kinematics() const { return kinematics_; }
  const Points& points() const { return points_; }
  /// Those among whom the points are shared out.
  const Ranks& team() const { return team_; }

  /// Their number on this rank.
  virtual Eigen::Index fluctuations() const = 0;
  /// Adds up a sum over this rank's fluctuations to one over all. By default each rank holds all.
  virtual double over_all_fluctuations(double own) const { return own; }
  /// The work of a force on a displacement.
  template <class Real>
  double work(const Eigen::VectorX<Real>& force, const Eigen::VectorX<Real>& displacement) const {
    const double own = dot_of(force, displacement, fluctuations());
    return over_all_fluctuations(own) + macro_part(force).dot(macro_part(displacement));
  }

  /// Says that the next evaluate() is at an increment's first guess.
  virtual void start_increment() {}
  /// Sets the trial state and the tangent, for the fluctuations in `unknowns` and the macroscopic
  /// `strain`. False asks for a smaller step.
  virtual bool evaluate(const Eigen::VectorXd& unknowns, const MacroVector& strain, double dt,
                        Eigen::VectorXd& forces) = 0;
  /// Sets the tangent, in double precision, to the instantaneous one of the committed state, whose
  /// arguments these are. Leaves all that later increments start from as it is.
  virtual bool linearize(const Eigen::VectorXd& unknowns, const MacroVector& strain);
  void commit() { points_.commit(); }

  /// Valid until the next evaluate() or linearize().
  virtual AnyTangent tangent() const = 0;
  /// Gives up single precision, from the next evaluate() on. False if it is not in use.
  virtual bool raise_precision() { return false; }
  /// Whether conjugate gradients may be tried on the tangent.
  virtual bool is_known_symmetric() const = 0;

  virtual Preconditioner preconditioner() const = 0;
  /// Updates the preconditioner and condensation(). False if the tangent is found indefinite.
  virtual bool refactorize() = 0;
  virtual const Condensation& condensation() const = 0;

  /// Whether the trial state needs a check of its stability. Only then are the next two called.
  virtual bool may_be_unstable() const;
  /// Until the next evaluate(): replaces the tangent by its symmetric part, and adds the geometric
  /// stiffness of an all-round tension of `share` times the local stress.
  virtual void symmetrize(double /*share*/) {}
  /// The forces of a random_stress() that turns with the material, and so does no work on the rigid
  /// motion of any part.
  virtual Eigen::VectorXd random_load() const { return {}; }

  virtual std::optional<std::string> fields() const { return std::nullopt; }

 protected:
  /// Throws InputError for bending at finite strain. See Points for `frame`.
  Continuum(const MacroKinematics& kinematics, const Ranks& team,
            const Matrix3& frame = Matrix3::Identity());

  Points& trial_points() { return points_; }

 private:
  MacroKinematics kinematics_;
  Points points_;
  const Ranks& team_;
};

using Laws = std::vector<const Material*>;

std::unique_ptr<Continuum> material_point(const Law& law, const MacroKinematics& kinematics);
/// Throws InputError for bending if the mesh is a slice of a twisted cord.
std::unique_ptr<Continuum> conformal_continuum(Mesh mesh, const Laws& laws,
                                               const MacroKinematics& kinematics,
                                               double memory_limit, const Context& context = {});
std::unique_ptr<Continuum> voxel_continuum(VoxelMesh mesh, const Laws& laws,
                                           const MacroKinematics& kinematics);

}  // namespace heddle
