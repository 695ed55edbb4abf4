#pragma once

#include "conformal/periodic_system.hpp"
#include "meshing/symmetry.hpp"
#include "physics/elasticity/conformal_elements.hpp"

namespace heddle {

/// The Schur complement of the fluctuations, for some combinations of the unit loads.
template <class Scalar>
struct Condensed {
  Eigen::MatrixX<Scalar> stiffness;
  Eigen::MatrixX<Scalar> fluctuations;  ///< Three rows for each node, and a column for each load.
};

/// The elastic equations of a mesh, on its fundamental domain. Each parity has a matrix of its own,
/// and one at a time is factorized. Refers to the request.
template <class Scalar>
class ConformalSystem {
 public:
  using Matrix = Eigen::MatrixX<Scalar>;

  /// Throws OutOfMemory.
  ConformalSystem(FundamentalDomain domain, const CellRequest& request, double memory_limit);

  double bytes() const { return system_.bytes(); }

  /// Of a unit load, or of the temperature.
  Parity parity_of(int amplitude) const;

  /// Each column of `loads` has the amplitudes of one load of this parity.
  Condensed<Scalar> condense(Parity parity, const Matrix& loads);

  /// Both have three rows for each node. The forces are in balance, and alike on all ranks.
  Matrix fluctuation_under(const Matrix& forces);

 private:
  /// The work of the loads on the unknowns, and on each other while those are held.
  struct Coupling {
    Matrix forces;
    Matrix clamped;
  };

  Coupling factorize(Parity parity, const Matrix& loads);
  Matrix forces_on_unknowns(Parity parity, const Matrix& forces);

  FundamentalDomain domain_;
  const CellRequest& request_;
  ElasticElements elements_;
  PeriodicSystem<Scalar> system_;
  std::optional<Parity> factorized_;
};

}  // namespace heddle
