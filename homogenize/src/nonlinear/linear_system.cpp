#include "nonlinear/linear_system.hpp"

#include "core/run.hpp"

namespace heddle {
namespace {

using Eigen::VectorX;
using Eigen::VectorXd;

template <class Real>
void multiply(const LinearSystem& system, const Tangent<Real>& tangent, const VectorX<Real>& change,
              VectorX<Real>& force) {
  stop_if_cancelled(system.context);
  const MacroVector strain = macro_part(change).template cast<double>();
  const MacroVector stress = tangent.times(change, system.to_specimen * strain, force);
  const MacroVector in_load_frame = system.to_specimen.transpose() * stress;
  macro_part(force) = system.macro_rows(strain, in_load_frame).template cast<Real>();
}

template <class Real>
void eliminate(const LinearSystem& system, const Tangent<Real>& tangent, const VectorX<Real>& force,
               VectorX<Real>& displacement) {
  tangent.precondition(force, displacement);
  const MacroVector macro_force = macro_part(force).template cast<double>();
  const Eigen::MatrixXd& correctors = system.continuum.condensation().correctors;
  MacroVector strain = system.compliance * macro_force;
  if (correctors.size() > 0 && !system.compliance.isZero(0)) {
    const Eigen::Index n = correctors.rows();
    const Components& active = system.continuum.kinematics().active();
    const VectorXd on_active = correctors.transpose() * force.head(n).template cast<double>();
    MacroVector passed_on = MacroVector::Zero();
    passed_on(active) = on_active;
    strain += system.compliance * (system.to_specimen.transpose() * passed_on);
    const MacroVector of_specimen = system.to_specimen * strain;
    const VectorXd of_active = of_specimen(active);
    displacement.head(n) += (correctors * of_active).template cast<Real>();
  }
  macro_part(displacement) = strain.cast<Real>();
}

/// What a vector is divided by, so that single precision can square its terms.
template <class Real>
double scale_for(const Continuum& continuum, const VectorXd& vector) {
  if constexpr (std::is_same_v<Real, double>) return 1;
  const double length = std::sqrt(continuum.work(vector, vector));
  return length > 0 ? length : 1;
}

template <class Real>
VectorX<Real> narrowed(const VectorXd& vector, double scale) {
  return evaluated((1 / scale * vector).cast<Real>());
}

template <class Real>
VectorXd widened(VectorX<Real> vector, double scale) {
  if constexpr (std::is_same_v<Real, double>) {
    return vector;
  } else {
    return evaluated(scale * vector.template cast<double>());
  }
}

/// Of a linear `map` in the precision of the system's tangent.
template <class Map>
VectorXd image_under(const Map& map, const LinearSystem& system, const VectorXd& vector) {
  const auto apply = [&]<class Real>(const Tangent<Real>* tangent) {
    VectorX<Real> image = allocated<Real>(vector.size());
    const double scale = scale_for<Real>(system.continuum, vector);
    if constexpr (std::is_same_v<Real, double>) {
      map(system, *tangent, vector, image);
    } else {
      map(system, *tangent, narrowed<Real>(vector, scale), image);
    }
    return widened(std::move(image), scale);
  };
  return std::visit(apply, system.continuum.tangent());
}

template <class Real>
LinearProblem<Real> problem_of(const LinearSystem& system, const Tangent<Real>& tangent) {
  return {
      [&](const auto& change, auto& force) { multiply(system, tangent, change, force); },
      [&](const auto& force, auto& change) { eliminate(system, tangent, force, change); },
      [&](const auto& force, const auto& change) { return system.continuum.work(force, change); },
      std::is_same_v<Real, double> ? newton::most_products : newton::most_single_products};
}

}  // namespace

VectorXd LinearSystem::times(const VectorXd& change) const {
  return image_under([](auto&&... arguments) { multiply(arguments...); }, *this, change);
}

VectorXd LinearSystem::precondition(const VectorXd& force) const {
  return image_under([](auto&&... arguments) { eliminate(arguments...); }, *this, force);
}

double LinearSystem::norm(const VectorXd& force) const {
  return std::sqrt(std::abs(continuum.work(force, precondition(force))));
}

KrylovResult<double> LinearSystem::solve(KrylovMethod method, const VectorXd& force,
                                         double goal) const {
  const auto solve_with = [&]<class Real>(const Tangent<Real>* tangent) {
    const auto solver =
        method == KrylovMethod::bicgstab ? bicgstab<Real> : conjugate_gradients<Real>;
    const double scale = scale_for<Real>(continuum, force);
    KrylovResult<Real> found =
        solver(problem_of(*this, *tangent), narrowed<Real>(force, scale), goal / scale);
    return KrylovResult<double>{widened(std::move(found.solution), scale), found.status,
                                scale * found.residual, found.products,
                                widened(std::move(found.soft_direction), scale)};
  };
  return std::visit(solve_with, continuum.tangent());
}

}  // namespace heddle
