// What linear and nonlinear conformal cells share.
#pragma once

#include "meshing/mesh.hpp"

namespace heddle {

/// A Gauss point of one element.
struct MappedPoint {
  double volume;
  Vector3 position;  ///< From the centre of the cell.
  Eigen::Matrix3Xd gradients;
};

/// The gradient of what has these values at an element's nodes.
Matrix3 gradient_of(const Eigen::Matrix3Xd& nodal, const Eigen::Matrix3Xd& shape_gradients);

std::vector<MappedPoint> mapped_points(const Mesh& mesh, int element);

/// Rubber would lock tetrahedra, so this much of its bulk modulus acts only on an element's mean
/// dilatation: the B-bar method (Hughes, Int. J. Numer. Methods Eng. 15, 1980). Zero for other
/// materials and elements.
double excess_bulk(const Matrix6& stiffness, ElementType type);

}  // namespace heddle
