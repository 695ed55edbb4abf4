// Eigen's solvers measure the plain residual, which mixes stiff and soft phases' forces, and do not
// report a loss of definiteness.
#include "nonlinear/krylov.hpp"

#include "nonlinear/vectors.hpp"

namespace heddle {
namespace {

using Eigen::VectorX;

/// Round-off can make the work of a vanishing residual negative.
double root_of(double work) { return std::sqrt(std::abs(work)); }

}  // namespace

template <class Real>
KrylovResult<Real> conjugate_gradients(const LinearProblem<Real>& problem, VectorX<Real> residual,
                                       double goal) {
  KrylovResult<Real> result{evaluated(VectorX<Real>::Zero(residual.size()))};
  VectorX<Real> direction = allocated<Real>(residual.size());
  // The direction's force, then the preconditioned residual.
  VectorX<Real> image = allocated<Real>(residual.size());
  problem.preconditioner(residual, direction);
  double rho = problem.work(residual, direction);
  result.residual = root_of(rho);
  while (result.residual > goal && result.products < problem.most_products) {
    problem.matrix(direction, image);
    const double curvature = problem.work(image, direction);
    ++result.products;
    if (curvature <= 0) {
      result.status = KrylovStatus::indefinite;
      result.soft_direction = std::move(direction);
      return result;
    }
    const auto alpha = static_cast<Real>(rho / curvature);
    assign(result.solution, result.solution + alpha * direction);
    assign(residual, residual - alpha * image);
    problem.preconditioner(residual, image);
    const double next = problem.work(residual, image);
    const auto beta = static_cast<Real>(next / rho);
    assign(direction, image + beta * direction);
    rho = next;
    result.residual = root_of(rho);
  }
  if (result.residual <= goal) result.status = KrylovStatus::converged;
  return result;
}

/// Van der Vorst's method in the preconditioner's inner product, which keeps each vector both as a
/// force and as the displacement that the preconditioner makes of it.
template <class Real>
KrylovResult<Real> bicgstab(const LinearProblem<Real>& problem, VectorX<Real> residual,
                            double goal) {
  const Eigen::Index size = residual.size();
  KrylovResult<Real> result{evaluated(VectorX<Real>::Zero(size))};
  VectorX<Real> preconditioned = allocated<Real>(size);
  VectorX<Real> force = allocated<Real>(size);
  VectorX<Real> v = allocated<Real>(size);
  VectorX<Real> t = allocated<Real>(size);
  problem.preconditioner(residual, preconditioned);
  const VectorX<Real> shadow = evaluated(residual);
  VectorX<Real> direction = evaluated(preconditioned);
  double rho = problem.work(shadow, preconditioned);
  result.residual = root_of(rho);
  // `force` and `response` are the matrix's image of `along`, and the preconditioner's of that.
  const auto advance = [&](Real length, const VectorX<Real>& along, const VectorX<Real>& response) {
    assign(result.solution, result.solution + length * along);
    assign(residual, residual - length * force);
    assign(preconditioned, preconditioned - length * response);
    result.residual = root_of(problem.work(residual, preconditioned));
  };
  while (result.residual > goal && rho != 0 && result.products < problem.most_products) {
    // A step of biconjugate gradients.
    problem.matrix(direction, force);
    problem.preconditioner(force, v);
    ++result.products;
    const auto alpha = static_cast<Real>(rho / problem.work(shadow, v));
    if (!std::isfinite(alpha)) break;
    advance(alpha, direction, v);
    if (result.residual <= goal) break;

    // A step of least residual.
    problem.matrix(preconditioned, force);
    problem.preconditioner(force, t);
    ++result.products;
    const auto omega =
        static_cast<Real>(problem.work(force, preconditioned) / problem.work(force, t));
    if (!std::isfinite(omega)) break;
    advance(omega, preconditioned, t);
    if (result.residual <= goal) break;

    const double next = problem.work(shadow, preconditioned);
    const auto beta = static_cast<Real>(next / rho * alpha / omega);
    assign(direction, preconditioned + beta * (direction - omega * v));
    rho = next;
  }
  if (result.residual <= goal) result.status = KrylovStatus::converged;
  return result;
}

template KrylovResult<float> conjugate_gradients(const LinearProblem<float>&, VectorX<float>,
                                                 double);
template KrylovResult<double> conjugate_gradients(const LinearProblem<double>&, VectorX<double>,
                                                  double);
template KrylovResult<float> bicgstab(const LinearProblem<float>&, VectorX<float>, double);
template KrylovResult<double> bicgstab(const LinearProblem<double>&, VectorX<double>, double);

}  // namespace heddle
