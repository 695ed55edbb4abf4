#include "nonlinear/points.hpp"

#include "core/invariant.hpp"
#include "core/voigt.hpp"
#include "homogenize/fields.hpp"
#include "materials/bundle.hpp"
#include "materials/elastic.hpp"
#include "materials/fibre_hyperelastic.hpp"
#include "nonlinear/tuning.hpp"

namespace heddle {
namespace {

constexpr std::size_t stress_at = 6;
constexpr std::size_t state_at = 12;

double deviator_norm(const Matrix3& tensor) {
  return (tensor - tensor.trace() / 3 * Matrix3::Identity()).norm();
}

/// `matrix` times the derivative of the strain sym(F^T dG) by dG, which has three terms a column.
template <int Rows>
Eigen::Matrix<double, Rows, 9> by_gradient(const Eigen::Matrix<double, Rows, 6>& matrix,
                                           const Matrix3& f) {
  Eigen::Matrix<double, Rows, 9> result;
#pragma GCC unroll 9
  for (int k = 0; k < 9; ++k) {
    const std::array<int, 3>& strains = voigt_index[k / 3];
    result.col(k) = f(k % 3, 0) * matrix.col(strains[0]) + f(k % 3, 1) * matrix.col(strains[1]) +
                    f(k % 3, 2) * matrix.col(strains[2]);
  }
  return result;
}

}  // namespace

[[gnu::flatten]] Matrix9 Piola::nominal_tangent() const {
  const Eigen::Matrix<double, 9, 6> half =
      by_gradient<6>(second.tangent.transpose(), f).transpose();
  Matrix9 tangent = by_gradient<9>(half, f);
  if (!finite) return tangent;
  const Matrix3 stress = stress_tensor(second.stress);
#pragma GCC unroll 9
  for (int k = 0; k < 9; ++k)
    tangent.block<3, 3>(k % 3 * 3, k / 3 * 3).diagonal().array() += stress(k);
  return tangent;
}

Points::Points(bool finite, const Matrix3& frame)
    : finite_(finite),
      frame_(frame),
      frame_inverse_(frame.inverse()),
      has_frame_(!frame.isIdentity(strain_round_off)) {}

void Points::reserve(std::size_t count) {
  points_.reserve(count);
  gradients_.reserve(count);
}

std::uint16_t Points::kind_of(const Law& law) {
  const std::size_t kind = std::ranges::find(kinds_, &law, &Kind::law) - kinds_.begin();
  invariant(kind <= UINT16_MAX, "the laws can be numbered");
  if (kind == kinds_.size()) {
    const bool is_elastic = is_linear_elastic(law) || hyperelastic_moduli(law);
    kinds_.push_back({&law, law.state_names().size(), !is_elastic});
  }
  return static_cast<std::uint16_t>(kind);
}

std::size_t Points::add(const Law& law, const Matrix3& axes, double volume, std::size_t element) {
  invariant(points_.size() < UINT32_MAX, "the points can be numbered");
  Point point{before_.size(), static_cast<float>(volume), static_cast<std::uint32_t>(element), 0,
              kind_of(law)};
  if (axes != axes_[0]) {
    if (axes != axes_.back()) axes_.push_back(axes);
    point.axes = axes_.size() - 1;
  }
  points_.push_back(point);
  gradients_.emplace_back(Matrix3::Zero());
  const Kind& kind = kinds_[point.kind];
  has_history_ = has_history_ || kind.states > 0;
  if (kind.remembers) {
    before_.resize(before_.size() + state_at + kind.states);
    after_.resize(before_.size());
  }
  return points_.size() - 1;
}

/// In the material axes.
Vector6 Points::strain_of(const Point& point, const Matrix3& gradient) const {
  Matrix3 strain = gradient;
  if (finite_) strain += gradient.transpose().lazyProduct(gradient) / 2;
  if (point.axes > 0) strain = axes_[point.axes].transpose() * strain * axes_[point.axes];
  return strain_vector(strain);
}

bool Points::update_law(Point& point, const Vector6& strain, double dt, Response& response) {
  const Kind& kind = kinds_[point.kind];
  if (!kind.remembers) return kind.law->update({strain, strain, dt}, {}, {}, response);
  const double* before = &before_[point.first];
  double* after = &after_[point.first];
  const std::span state_before(before + state_at, kind.states);
  const std::span state_after(after + state_at, kind.states);
  if (!kind.law->update({Vector6(before), strain, dt}, state_before, state_after, response))
    return false;
  Eigen::Map<Vector6>{after} = strain;
  Eigen::Map<Vector6>{after + stress_at} = response.stress;
  if (!finite_) point.softens = !is_positive_definite(symmetric_part(response.tangent));
  return true;
}

[[gnu::flatten]] bool Points::respond(std::size_t index, const Matrix3& gradient, double dt,
                                      Piola& response) {
  invariant(index < points_.size() && dt >= 0, "the point exists and time goes forward");
  Point& point = points_[index];
  Matrix3& f = response.f;
  f.setIdentity();
  if (finite_) f += gradient;
  if (!(f.determinant() > 0)) return false;
  Response& own = response.second;
  if (!update_law(point, strain_of(point, gradient), dt, own)) return false;
  gradients_[index] = gradient;
  response.symmetric = !kinds_[point.kind].remembers || is_symmetric(own.tangent);

  if (has_frame_ || point.axes > 0) {
    const Matrix6 to_law = strain_transform(frame_ * axes_[point.axes]);
    const Matrix6 from_law = to_law.transpose();
    const Matrix6 half = own.tangent.lazyProduct(to_law);
    own = {from_law * own.stress, from_law.lazyProduct(half)};
    f *= frame_inverse_;
  }
  response.finite = finite_;
  return std::isfinite(own.stress.sum());
}

bool Points::respond(std::size_t index, const Matrix3& gradient, double dt, Nominal& response) {
  Piola piola;
  if (!respond(index, gradient, dt, piola)) return false;
  Matrix3::Map(response.stress.data()) = piola.nominal_stress();
  response.tangent = piola.nominal_tangent();
  response.symmetric = piola.symmetric;
  return true;
}

/// Of the trial state, in the material axes.
Vector6 Points::law_stress(std::size_t index) const {
  const Point& point = points_[index];
  const Kind& kind = kinds_[point.kind];
  if (kind.remembers) return Vector6(&after_[point.first + stress_at]);
  const Vector6 strain = strain_of(point, gradients_[index]);
  Response response;
  const bool sound = kind.law->update({strain, strain}, {}, {}, response);
  invariant(sound, "an elastic law accepts again what it has accepted");
  return response.stress;
}

std::span<const double> Points::state_of(const Point& point) const {
  const std::size_t states = kinds_[point.kind].states;
  if (states == 0) return {};
  return {&after_[point.first + state_at], states};
}

double Points::dilatation(const Ranks& team) const {
  double change = 0;
  double volume = 0;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    change +=
        points_[i].volume * (finite_ ? deformation(i).determinant() - 1 : gradients_[i].trace());
    volume += points_[i].volume;
  }
  return team.sum(change) / team.sum(volume);
}

/// The threshold that so many exceed is found by bisection, since ranks can only add up.
double Points::exposure(const Ranks& team) const {
  constexpr int bisections = 24;
  std::vector<std::optional<double>> limits;
  limits.reserve(kinds_.size());
  for (const Kind& kind : kinds_) limits.push_back(breaking_strain(*kind.law));
  Eigen::ArrayXd exposures = Eigen::ArrayXd::Zero(std::ssize(points_));
  Eigen::ArrayXd volumes = exposures;
  for (int i = 0; i < exposures.size(); ++i) {
    const Point& point = points_[i];
    const std::optional<double>& limit = limits[point.kind];
    if (!limit) continue;
    exposures[i] = ((deformation(i) * axes_[point.axes].col(0)).norm() - 1) / *limit;
    volumes[i] = point.volume;
  }
  const double first = stepping::first_to_break * team.sum(volumes.sum());
  double low = 0;
  double high = team.sum((volumes * exposures.max(0)).sum()) / first;  // Markov's inequality
  for (int step = 0; step < bisections; ++step) {
    const double middle = (low + high) / 2;
    if (team.sum((exposures > middle).select(volumes, 0).sum()) > first) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return high + team.sum((volumes * (exposures - high).max(0)).sum()) / first;
}

bool Points::any_softens(const Ranks& team) const {
  return team.any(std::ranges::any_of(points_, &Point::softens));
}

Matrix3 Points::deformation(std::size_t index) const {
  if (!finite_) return Matrix3::Identity();
  return Matrix3::Identity() + gradients_[index];
}

double Points::elastic_share(std::size_t index, const Matrix6& compliance) const {
  const Point& point = points_[index];
  if (kinds_[point.kind].states == 0) return 1;
  const Matrix3 strain = strain_tensor(Vector6(&after_[point.first]));
  Matrix3 stress = stress_tensor(law_stress(index));
  // In Mandel's stress C S, unlike in S, a pressure has no deviator.
  if (finite_) stress += strain * stress + stress * strain;
  const double elastic = deviator_norm(strain_tensor<double>(compliance * stress_vector(stress)));
  const double total = deviator_norm(strain);
  return elastic < total ? elastic / total : 1;
}

std::vector<Field> Points::fields(std::size_t elements) const {
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(17, elements);
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const Point& point = points_[i];
    if (point.volume == 0) continue;
    const Matrix3& axes = axes_[point.axes];
    const Matrix3 turned = deformation(i) * axes;
    const Matrix3 cauchy =
        turned * stress_tensor(law_stress(i)) * turned.transpose() / turned.determinant();
    const Vector3 fibre = turned.col(0).normalized();
    const Matrix3 plastic = strain_tensor(kinds_[point.kind].law->plastic_strain(state_of(point)));
    Eigen::Matrix<double, 17, 1> values;
    values << stress_vector(cauchy), fibre.dot(cauchy * fibre),
        stress_vector<double>(axes * plastic * axes.transpose()), fibre, 1;
    sums.col(point.element) += point.volume * values;
  }
  const Eigen::MatrixXf means = (sums * sums.row(16).cwiseInverse().asDiagonal()).cast<float>();
  return named_fields(test_field_headers(), {means.topRows(6), means.row(6), means.middleRows(7, 6),
                                             means.middleRows(13, 3)});
}

}  // namespace heddle
