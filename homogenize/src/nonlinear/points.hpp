#pragma once

#include "cell_problem.hpp"
#include "core/ranks.hpp"
#include "core/voigt.hpp"
#include "nonlinear/kinematics.hpp"

namespace heddle {

/// Nominal stress, and its derivative by the displacement gradient.
struct Nominal {
  Vector9 stress;
  Matrix9 tangent;
  bool symmetric = true;  ///< Whether the law's own tangent is.
};

/// The same before the push forward, in fewer numbers: P = F S, and dP = F dS + dG S.
struct Piola {
  Matrix3 nominal_stress() const { return f.lazyProduct(stress_tensor(second.stress)); }
  Matrix9 nominal_tangent() const;

  Matrix3 f;
  Response second;     ///< S, and its derivative by the strain, whose change is sym(F^T dG).
  bool finite = true;  ///< If not, dG S is left out.
  bool symmetric = true;
};

/// The material points of a specimen, with the state at the last commit and a trial state.
class Points {
 public:
  /// With `finite`, a small-strain law is given Green-Lagrange strain, and so turns with its
  /// fibres. Responses are to G, where the displacement gradient is G times `frame`.
  Points(bool finite, const Matrix3& frame);

  void reserve(std::size_t count);
  /// Returns the point's number. One that another rank owns has no volume.
  std::size_t add(const Law& law, const Matrix3& axes, double volume, std::size_t element);

  /// Sets the point's trial state. Threads may call it for different points.
  bool respond(std::size_t index, const Matrix3& gradient, double dt, Nominal& response);
  bool respond(std::size_t index, const Matrix3& gradient, double dt, Piola& response);

  void commit() { before_ = after_; }
  /// Restores what the laws remember.
  void roll_back() { after_ = before_; }
  bool has_history() const { return has_history_; }

  /// Of the trial state: the mean change of volume.
  double dilatation(const Ranks& team) const;

  /// Of the trial state: see Specimen::exposure(). It is the mean over the most strained
  /// stepping::first_to_break of the filaments that can break, since the very largest strain is
  /// singular at a ply's corners.
  double exposure(const Ranks& team) const;

  /// Of the trial state at small strain: whether any law's tangent is not positive definite.
  bool any_softens(const Ranks& team) const;

  /// Of the trial state: F, or the identity at small strain.
  Matrix3 deformation(std::size_t index) const;

  /// Of the trial state: how much of the distortion still carries stress, from 0 to 1. That is the
  /// secant shear modulus over the virgin one, whose `compliance` is in the material axes. It is 1
  /// for a law without history.
  double elastic_share(std::size_t index, const Matrix6& compliance) const;

  /// Of the trial state, averaged over each element.
  std::vector<Field> fields(std::size_t elements) const;

 private:
  /// What the points of one law share.
  struct Kind {
    const Law* law;
    std::size_t states;
    bool remembers;  ///< False if the law is known to depend on the present strain alone.
  };

  struct Point {
    std::size_t first;  ///< If its law remembers: of its strain, then its stress, then its state.
    float volume;
    std::uint32_t element;
    std::uint32_t axes;  ///< Into `axes_`.
    std::uint16_t kind;
    bool softens = false;
  };

  std::uint16_t kind_of(const Law& law);
  Vector6 strain_of(const Point& point, const Matrix3& gradient) const;
  bool update_law(Point& point, const Vector6& strain, double dt, Response& response);
  Vector6 law_stress(std::size_t index) const;
  std::span<const double> state_of(const Point& point) const;

  bool finite_;
  bool has_history_ = false;
  Matrix3 frame_, frame_inverse_;
  bool has_frame_;  ///< Other than the identity.
  std::vector<Kind> kinds_;
  std::vector<Matrix3> axes_{Matrix3::Identity()};  ///< Unturned points share the first.
  std::vector<Point> points_;
  std::vector<Matrix3> gradients_;  ///< By point, of the trial state.
  std::vector<double> before_, after_;
};

template <int N>
Eigen::Matrix<double, N, N> symmetric_part(const Eigen::Matrix<double, N, N>& tangent) {
  return (tangent + tangent.transpose()) / 2;
}

/// To half the digits, which is what a law's own iterations may leave.
template <int N>
bool is_symmetric(const Eigen::Matrix<double, N, N>& tangent) {
  return (tangent - tangent.transpose()).squaredNorm() <= 1e-16 * tangent.squaredNorm();
}

}  // namespace heddle
