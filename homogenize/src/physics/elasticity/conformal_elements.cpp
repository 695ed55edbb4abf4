#include "physics/elasticity/conformal_elements.hpp"

#include "core/invariant.hpp"
#include "core/voigt.hpp"

namespace heddle {

using Eigen::Matrix3Xd;
using Eigen::MatrixXd;

namespace {

Vector6 strain_at(const MappedPoint& point, const Matrix3Xd& displacements) {
  return strain_vector<double>(gradient_of(displacements, point.gradients));
}

/// Of the load's nodal displacements, if it is imposed by them.
Vector6 macro_strain(const MacroLoad& load, const Matrix3Xd& imposed, const MappedPoint& point) {
  return imposed.size() > 0 ? strain_at(point, imposed) : load.strain(point.position);
}

}  // namespace

ElasticElements::ElasticElements(const Mesh& mesh, const CellRequest& request)
    : mesh_(mesh),
      request_(request),
      loads_(macro_loads(mesh.model)),
      dofs_(3 * reference_element(mesh.type).nodes),
      points_(static_cast<int>(reference_element(mesh.type).points.size())) {
  invariant(mesh.axes.size() == mesh.phases.size() * points_, "each Gauss point has its axes");
  for (const Phase& phase : request.phases) {
    excess_bulk_.push_back(excess_bulk(phase.stiffness, mesh.type));
    pointwise_.push_back(phase.stiffness);
    pointwise_.back().topLeftCorner<3, 3>().array() -= excess_bulk_.back();
  }
}

/// A plate's curvature as nodal displacements. A stiff cord in rubber must be able to cancel
/// it exactly, which curved elements could not do for the exact field.
Matrix3Xd ElasticElements::imposed_on(int element, const MacroLoad& load) const {
  if (mesh_.model != Model::plate || load.per_z.isZero(0)) return {};
  Matrix3Xd values = mesh_.coordinates_of(element).colwise() - mesh_.centre();
  for (auto node : values.colwise()) node = load.displacement(node);
  return values;
}

/// In the material's axes, and less the thermal strain.
auto ElasticElements::strain_matrix(int element, int index, const MappedPoint& point,
                                    const std::vector<Matrix3Xd>& imposed) const -> StrainMatrix {
  const Matrix6 to_material = strain_transform(axes(element, index));
  StrainMatrix b(6, dofs_ + amplitudes());
  for (int node = 0; node < dofs_ / 3; ++node) {
    b.middleCols<3>(3 * node) =
        to_material.lazyProduct(strain_of_gradient(point.gradients.col(node)));
  }
  for (int k = 0; k < unit_loads(); ++k)
    b.col(dofs_ + k) = to_material * macro_strain(loads_[k], imposed[k], point);
  if (request_.thermal) b.rightCols<1>() = -request_.phases[mesh_.phases[element]].expansion;
  return b;
}

MatrixXd ElasticElements::stiffness(int element) const {
  const int phase = mesh_.phases[element];
  std::vector<Matrix3Xd> imposed(loads_.size());
  for (int k = 0; k < unit_loads(); ++k) imposed[k] = imposed_on(element, loads_[k]);
  const std::vector<MappedPoint> points = mapped_points(mesh_, element);
  // Six rows for each point, and one for the element's change of volume.
  MatrixXd strains(6 * points_ + 1, dofs_ + amplitudes());
  MatrixXd stresses(strains.rows(), strains.cols());
  Eigen::RowVectorXd volume_change = Eigen::RowVectorXd::Zero(strains.cols());
  double volume = 0;
  for (int i = 0; i < points_; ++i) {
    const StrainMatrix b = strain_matrix(element, i, points[i], imposed);
    const Matrix6 weighted = points[i].volume * pointwise_[phase];
    strains.middleRows<6>(6 * i) = b;
    stresses.middleRows<6>(6 * i) = weighted.lazyProduct(b);
    volume_change += points[i].volume * b.topRows<3>().colwise().sum();
    volume += points[i].volume;
  }
  strains.bottomRows<1>() = volume_change;
  stresses.bottomRows<1>() = excess_bulk_[phase] / volume * volume_change;
  MatrixXd k(strains.cols(), strains.cols());
  k.triangularView<Eigen::Lower>() = strains.transpose() * stresses;
  return k.selfadjointView<Eigen::Lower>();
}

void ElasticElements::fill(int element, const ElasticState& state, LocalFields& fields) const {
  const int phase = mesh_.phases[element];
  const std::span<const int> nodes = mesh_.nodes_of(element);
  Matrix3Xd nodal(3, nodes.size());
  for (int a = 0; a < nodal.cols(); ++a) nodal.col(a) = state.fluctuation.segment<3>(3 * nodes[a]);
  const Matrix3Xd imposed = imposed_on(element, state.load);
  const Vector6 thermal = state.temperature_rise * request_.phases[phase].expansion;
  const std::vector<MappedPoint> points = mapped_points(mesh_, element);
  const Eigen::Index first = Eigen::Index{element} * points_;
  double volume_change = 0;
  double volume = 0;
  for (int i = 0; i < points_; ++i) {
    const Vector6 strain =
        strain_at(points[i], nodal) + macro_strain(state.load, imposed, points[i]);
    const Matrix6 to_material = strain_transform(axes(element, i));
    const Vector6 elastic = to_material * strain - thermal;
    fields.strain.col(first + i) = strain;
    fields.stress.col(first + i) = to_material.transpose() * (pointwise_[phase] * elastic);
    fields.fluctuation.col(first + i) =
        nodal.lazyProduct(reference_element(mesh_.type).points[i].values);
    volume_change += points[i].volume * elastic.head<3>().sum();
    volume += points[i].volume;
  }
  fields.stress.block(0, first, 3, points_).array() += excess_bulk_[phase] * volume_change / volume;
}

}  // namespace heddle
