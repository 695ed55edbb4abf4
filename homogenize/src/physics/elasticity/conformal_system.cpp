#include "physics/elasticity/conformal_system.hpp"

#include <complex>

#include "cancellation.hpp"
#include "core/voigt.hpp"

namespace heddle {

template <class Scalar>
ConformalSystem<Scalar>::ConformalSystem(FundamentalDomain domain, const CellRequest& request,
                                         double memory_limit)
    : domain_(std::move(domain)),
      request_(request),
      elements_(domain_.mesh, request),
      system_(domain_.mesh, memory_limit, request.context,
              domain_.parities == 1 ? Solvers::any : Solvers::direct) {}

/// Only a beam's loads have several components, and a beam has no symmetries.
template <class Scalar>
Parity ConformalSystem<Scalar>::parity_of(int amplitude) const {
  if (amplitude == elements_.unit_loads()) return 0;
  const MacroLoad load = macro_loads(domain_.mesh.model)[amplitude];
  int component = 0;
  load.strain(Vector3::UnitZ()).maxCoeff(&component);
  const auto [i, j] = voigt_pairs[component];
  const std::array<Parity, 3>& of_axis = domain_.parity_of_axis;
  return of_axis[i] ^ of_axis[j] ^ (load.is_curvature() ? of_axis[2] : 0);
}

template <class Scalar>
auto ConformalSystem<Scalar>::factorize(Parity parity, const Matrix& loads) -> Coupling {
  const Mesh& mesh = domain_.mesh;
  const int dofs = elements_.dofs();
  const int amplitudes = elements_.amplitudes();
  factorized_.reset();
  system_.clear();
  system_.set_signs(domain_.signs(parity));
  Matrix forces = Matrix::Zero(system_.size(), loads.cols());
  Eigen::MatrixXd clamped = Eigen::MatrixXd::Zero(amplitudes, amplitudes);
  LoopCancellation cancellation(request_.context);
#pragma omp parallel for schedule(dynamic, 16)
  for (int element = 0; element < mesh.elements(); ++element) {
    if (cancellation.is_requested(element)) continue;
    Eigen::MatrixXd k = elements_.stiffness(element);
    k *= domain_.copies[element];
    const Matrix coupling = k.topRightCorner(dofs, amplitudes).lazyProduct(loads);
#pragma omp critical
    {
      system_.add(element, k.topLeftCorner(dofs, dofs));
      if (element < mesh.own_elements()) {
        system_.scatter(element, coupling, forces);
        clamped += k.bottomRightCorner(amplitudes, amplitudes);
      }
    }
  }
  cancellation.stop_if_requested();
  if constexpr (std::is_same_v<Scalar, double>) {
    mesh.ranks->add_up({forces.data(), static_cast<std::size_t>(forces.size())});
    mesh.ranks->add_up({clamped.data(), static_cast<std::size_t>(clamped.size())});
  }
  if (!system_.factorize()) throw ComputationError("the cell's stiffness matrix is singular");
  stop_if_cancelled(request_.context);
  factorized_ = parity;
  const Matrix held = clamped.lazyProduct(loads);
  return {std::move(forces), loads.adjoint().lazyProduct(held)};
}

template <class Scalar>
Condensed<Scalar> ConformalSystem<Scalar>::condense(Parity parity, const Matrix& loads) {
  const Coupling coupling = factorize(parity, loads);
  const Matrix unknowns = -system_.solve(coupling.forces);
  const Matrix energy = coupling.clamped + coupling.forces.adjoint().lazyProduct(unknowns);
  return {energy / cell_measure(domain_.mesh.lattice, domain_.mesh.model),
          system_.to_nodes(unknowns)};
}

template <class Scalar>
auto ConformalSystem<Scalar>::forces_on_unknowns(Parity parity, const Matrix& forces) -> Matrix {
  system_.set_signs(domain_.signs(parity));
  return system_.from_nodes(forces);
}

template <class Scalar>
auto ConformalSystem<Scalar>::fluctuation_under(const Matrix& forces) -> Matrix {
  // A load of one parity has round-off in the others, which is not worth their factorizations.
  constexpr double negligible_share = 1e-7;
  std::vector<double> sizes(domain_.parities);
  for (Parity parity = 0; parity < domain_.parities; ++parity)
    sizes[parity] = forces_on_unknowns(parity, forces).norm();
  const double negligible = negligible_share * std::ranges::max(sizes);
  Matrix fluctuation = Matrix::Zero(forces.rows(), forces.cols());
  for (Parity parity = 0; parity < domain_.parities; ++parity) {
    if (sizes[parity] <= negligible) continue;
    if (factorized_ != parity) factorize(parity, Matrix(elements_.amplitudes(), 0));
    fluctuation += system_.to_nodes(system_.solve(forces_on_unknowns(parity, forces)));
  }
  return fluctuation;
}

template class ConformalSystem<double>;
template class ConformalSystem<std::complex<double>>;

}  // namespace heddle
