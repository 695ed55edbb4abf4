#include "conformal/elements.hpp"

#include <Eigen/LU>

namespace heddle {
namespace {

// Both are ratios of bulk to shear modulus, and are tuned, not derived.

/// A Poisson ratio of 0.492. Below it, as in all resins, quadratic tetrahedra hardly lock.
constexpr double bulk_that_locks = 60;
/// A Poisson ratio of 0.46, which stays at the Gauss points. It is too little to lock, but keeps an
/// element from swelling at one corner while it shrinks at another.
constexpr double bulk_left_at_points = 13;

}  // namespace

std::vector<MappedPoint> mapped_points(const Mesh& mesh, int element) {
  const Eigen::Matrix3Xd coordinates = mesh.coordinates_of(element).colwise() - mesh.centre();
  std::vector<MappedPoint> points;
  points.reserve(reference_element(mesh.type).points.size());
  for (const GaussPoint& point : reference_element(mesh.type).points) {
    const Matrix3 jacobian = gradient_of(coordinates, point.gradients).transpose();
    points.push_back({point.weight * jacobian.determinant(), coordinates.lazyProduct(point.values),
                      Matrix3(jacobian.inverse()).lazyProduct(point.gradients)});
  }
  return points;
}

double excess_bulk(const Matrix6& stiffness, ElementType type) {
  const double shear = stiffness(3, 3);
  const double bulk = stiffness(0, 1) + 2 * shear / 3;
  Matrix6 isotropic = (shear * Vector6(2, 2, 2, 1, 1, 1)).asDiagonal();
  isotropic.topLeftCorner<3, 3>().array() += stiffness(0, 1);
  const bool is_isotropic = (stiffness - isotropic).norm() < shear;
  const bool locks = type == ElementType::tet10 && is_isotropic && bulk > bulk_that_locks * shear;
  return locks ? bulk - bulk_left_at_points * shear : 0;
}

}  // namespace heddle
