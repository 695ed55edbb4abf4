#pragma once

#include "conformal/elements.hpp"
#include "physics/elasticity/solved_cell.hpp"

namespace heddle {

/// A macroscopic load with its solution.
struct ElasticState {
  Eigen::VectorXd fluctuation;  ///< Three rows for each node.
  MacroLoad load;
  double temperature_rise = 0;
};

/// The linear elastic elements of a mesh. Refers to it and to the request.
class ElasticElements {
 public:
  ElasticElements(const Mesh& mesh, const CellRequest& request);

  int dofs() const { return dofs_; }
  int points_per_element() const { return points_; }
  int unit_loads() const { return static_cast<int>(loads_.size()); }
  int amplitudes() const { return unit_loads() + (request_.thermal ? 1 : 0); }
  const Matrix3& axes(int element, int point) const {
    return mesh_.axes[element * points_ + point];
  }

  /// On the nodal fluctuations, followed by the amplitudes of the unit loads and the temperature.
  Eigen::MatrixXd stiffness(int element) const;

  /// Sets the columns of the element's points.
  void fill(int element, const ElasticState& state, LocalFields& fields) const;

  /// See excess_bulk().
  double excess_bulk_of(int element) const { return excess_bulk_[mesh_.phases[element]]; }

 private:
  using StrainMatrix = Eigen::Matrix<double, 6, Eigen::Dynamic>;

  StrainMatrix strain_matrix(int element, int index, const MappedPoint& point,
                             const std::vector<Eigen::Matrix3Xd>& imposed) const;
  Eigen::Matrix3Xd imposed_on(int element, const MacroLoad& load) const;

  const Mesh& mesh_;
  const CellRequest& request_;
  std::vector<MacroLoad> loads_;
  int dofs_, points_;
  std::vector<double> excess_bulk_;  ///< By phase.
  std::vector<Matrix6> pointwise_;   ///< By phase: the stiffness without that.
};

}  // namespace heddle
