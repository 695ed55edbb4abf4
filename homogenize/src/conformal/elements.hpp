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
template <class Nodal>
Matrix3 gradient_of(const Nodal& nodal, const Eigen::Matrix3Xd& shape_gradients) {
  std::array<double, 9> sum{};  // term by term, since vectors of three stall the processor
  for (int node = 0; node < nodal.cols(); ++node) {
#pragma GCC unroll 9
    for (int t = 0; t < 9; ++t) sum[t] += nodal(t % 3, node) * shape_gradients(t / 3, node);
  }
  return Matrix3(sum.data());
}

std::vector<MappedPoint> mapped_points(const Mesh& mesh, int element);

/// Rubber would lock tetrahedra, so this much of its bulk modulus acts only on an element's mean
/// dilatation: the B-bar method (Hughes, Int. J. Numer. Methods Eng. 15, 1980). Zero for other
/// materials and elements.
double excess_bulk(const Matrix6& stiffness, ElementType type);

}  // namespace heddle
