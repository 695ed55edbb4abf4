#include "physics/elasticity/conformal_cell.hpp"

#include <complex>
#include <map>

#include "cancellation.hpp"
#include "core/invariant.hpp"
#include "core/voigt.hpp"
#include "memory.hpp"
#include "physics/elasticity/conformal_system.hpp"

// Products are lazy: Eigen's blocked ones gain nothing at these sizes, and take a minute to
// compile.

namespace heddle {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A beam's loads of bending about y and z, among macro_loads().
constexpr int bending_y = 2;
constexpr int bending_z = 3;

struct CordBending {
  double stiffness = 0;
  MatrixXd nodal;  ///< Three rows for each node; the fluctuations of bending_y and bending_z.
};

/// Bending lacks the screw symmetry, but the complex strain y + i z only gains the slice's turn as
/// a phase. So it is a Bloch wave under the screw motion (Maurin and Spadoni, WCCM XI, 2014). Over
/// a turn, a cord bends alike either way. Each rank solves the whole slice.
CordBending bend_cord(const Mesh& mesh, const CellRequest& request) {
  using Complex = std::complex<double>;
  invariant(mesh.model == Model::beam, "a screwed slice is a beam's");
  const int amplitudes = ElasticElements(mesh, request).amplitudes();
  Eigen::MatrixXcd load = Eigen::MatrixXcd::Zero(amplitudes, 1);
  load(bending_y, 0) = Complex(0, 1);
  load(bending_z, 0) = -1;
  ConformalSystem<Complex> system(fundamental_domain(mesh, {}), request, request.memory_limit);
  const Condensed<Complex> wave = system.condense(0, load);
  MatrixXd nodal(wave.fluctuations.rows(), 2);
  nodal << wave.fluctuations.imag(), -wave.fluctuations.real();
  return {wave.stiffness(0, 0).real() / 2, std::move(nodal)};
}

/// To far less than any mesh's error, but more than the round-off of a yarn's axes.
bool is_unchanged_by(const Matrix3& turn, const Phase& phase) {
  constexpr double tolerance = 1e-6;
  const Phase turned = phase.turned(turn);
  const Vector6 scale = phase.stiffness.diagonal().cwiseSqrt();
  const Matrix6 allowed = tolerance * scale * scale.transpose();
  return ((turned.stiffness - phase.stiffness).array().abs() <= allowed.array()).all() &&
         (turned.expansion - phase.expansion).norm() <= tolerance * phase.expansion.norm();
}

std::size_t unknowns_of(const Mesh& mesh) {
  std::size_t unknowns = 0;
  for (int node = 0; node < std::ssize(mesh.masters); ++node)
    unknowns += mesh.masters[node] == node ? 3 : 0;
  return unknowns;
}

/// What the whole mesh and its solutions take, however small its symmetries make the system.
double bytes_beside_system(const Mesh& mesh, const CellRequest& request) {
  constexpr double per_node = 600;
  constexpr double per_node_of_fields = 900;  // as arrays, and as a file
  return (per_node + (request.fields ? per_node_of_fields : 0)) * mesh.nodes.size();
}

/// On the fundamental domain if one rank has the whole mesh and that domain's factor fits.
std::unique_ptr<ConformalSystem<double>> system_for(const Mesh& mesh, const CellRequest& request) {
  using System = ConformalSystem<double>;
  const MaterialSymmetry is_unchanged = [&](int phase, const Matrix3& turn) {
    return is_unchanged_by(turn, request.phases[phase]);
  };
  const std::vector<MeshSymmetry> symmetries =
      mesh.owners.empty() ? symmetries_of(mesh, is_unchanged) : std::vector<MeshSymmetry>();
  if (!symmetries.empty()) {
    try {
      const double spare = request.memory_limit - bytes_beside_system(mesh, request);
      return std::make_unique<System>(fundamental_domain(mesh, symmetries), request, spare);
    } catch (const OutOfMemory&) {
      stop_if_cancelled(request.context);  // multigrid on the whole mesh may still fit
    }
  }
  return std::make_unique<System>(fundamental_domain(mesh, {}), request, request.memory_limit);
}

class ConformalCell final : public SolvedCell {
 public:
  ConformalCell(Mesh part, const CellRequest& wanted, const std::optional<CordBending>& bending,
                CellSolution solution)
      : SolvedCell(wanted, part.model, part.lattice, part.turn != 0),
        mesh_(std::move(part)),
        elements_(mesh_, request()),
        system_(system_for(mesh_, request())),
        fluctuations_(3 * mesh_.nodes.size(), elements_.amplitudes()) {
    MatrixXd energy = solve_unit_loads_by_parity();
    if (bending) {
      energy.middleRows(bending_y, 2).setZero();
      energy.middleCols(bending_y, 2).setZero();
      energy(bending_y, bending_y) = bending->stiffness;
      energy(bending_z, bending_z) = bending->stiffness;
      fluctuations_.middleCols(bending_y, 2) = bending->nodal;
    }
    const int count = elements_.unit_loads();
    solution.stiffness = energy.topLeftCorner(count, count);
    if (wanted.thermal) solution.thermal_stress = energy.col(count).head(count);
    solution.unknowns = unknowns_of(mesh_);
    solution.bytes = system_->bytes() + bytes_beside_system(mesh_, wanted);
    set_solution(std::move(solution));
  }

  /// Where an element keeps only its mean dilatation, so does this strain. The rest would be a
  /// pressure that no displacement can relieve.
  VoigtField stress_of_growth(const VectorField& fluctuation, int axis) const override {
    VoigtField stress = SolvedCell::stress_of_growth(fluctuation, axis);
    const int count = elements_.points_per_element();
    for (int element = 0; element < mesh_.own_elements(); ++element) {
      const double excess = elements_.excess_bulk_of(element);
      if (excess == 0) continue;
      const Eigen::Index first = Eigen::Index{element} * count;
      const Eigen::RowVectorXd dilatation = fluctuation.row(axis).segment(first, count);
      const Eigen::RowVectorXd uneven = dilatation.array() - mean_in(element, dilatation)[0];
      stress.block(0, first, 3, count).rowwise() -= excess * uneven;
    }
    return stress;
  }

  ElementStresses element_stresses() const override {
    const int count = elements_.points_per_element();
    std::vector<Eigen::MatrixXf> by_load(elements_.unit_loads(),
                                         Eigen::MatrixXf(6, mesh_.own_elements()));
    for (int k = 0; k < elements_.unit_loads(); ++k) {
      const VoigtField stress =
          superpose(VectorXd::Unit(elements_.amplitudes(), k), std::ssize(points())).stress;
      for (int element = 0; element < mesh_.own_elements(); ++element)
        by_load[k].col(element) =
            mean_in(element, stress.middleCols(Eigen::Index{element} * count, count)).cast<float>();
    }
    return {own_piece(mesh_), std::move(by_load)};
  }

 private:
  /// Returns the energies of all pairs. Loads of different parities do no work on each other.
  MatrixXd solve_unit_loads_by_parity() {
    const int amplitudes = elements_.amplitudes();
    std::map<Parity, std::vector<int>> by_parity;
    for (int k = 0; k < amplitudes; ++k) by_parity[system_->parity_of(k)].push_back(k);
    const MatrixXd each = MatrixXd::Identity(amplitudes, amplitudes);
    MatrixXd energy = MatrixXd::Zero(amplitudes, amplitudes);
    for (const auto& [parity, loads] : by_parity) {
      const Condensed<double> solved = system_->condense(parity, each(Eigen::all, loads));
      energy(loads, loads) = solved.stiffness;
      fluctuations_(Eigen::all, loads) = solved.fluctuations;
    }
    return energy;
  }

  std::vector<CellPoint> list_points() const override {
    const int count = elements_.points_per_element();
    std::vector<CellPoint> all(static_cast<std::size_t>(count) * mesh_.own_elements());
#pragma omp parallel for
    for (int element = 0; element < mesh_.own_elements(); ++element) {
      const std::vector<MappedPoint> mapped = mapped_points(mesh_, element);
      for (int i = 0; i < count; ++i) {
        all[Eigen::Index{element} * count + i] = {mapped[i].volume, mapped[i].position,
                                                  mesh_.phases[element],
                                                  elements_.axes(element, i)};
      }
    }
    return all;
  }

  /// Of values with a column for each of the element's points.
  VectorXd mean_in(int element, const MatrixXd& values) const {
    VectorXd weights(values.cols());
    for (int i = 0; i < weights.size(); ++i)
      weights[i] = points()[element * weights.size() + i].weight;
    return values.lazyProduct(weights) / weights.sum();
  }

  LocalFields superpose(const VectorXd& amplitudes, Eigen::Index points) const override {
    ElasticState state{.fluctuation = fluctuations_ * amplitudes};
    const std::vector<MacroLoad> loads = macro_loads(mesh_.model);
    for (int k = 0; k < std::ssize(loads); ++k) {
      state.load.constant += amplitudes[k] * loads[k].constant;
      state.load.per_y += amplitudes[k] * loads[k].per_y;
      state.load.per_z += amplitudes[k] * loads[k].per_z;
    }
    if (request().thermal) state.temperature_rise = amplitudes[elements_.unit_loads()];
    return fields_of(state, points);
  }

  LocalFields respond_to(const CellLoad& load) override {
    MatrixXd by_element(elements_.dofs(), mesh_.own_elements());
#pragma omp parallel for
    for (int element = 0; element < mesh_.own_elements(); ++element)
      by_element.col(element) = external_force(element, load);
    MatrixXd forces = MatrixXd::Zero(fluctuations_.rows(), 1);
    for (int element = 0; element < mesh_.own_elements(); ++element) {
      const std::span<const int> nodes = mesh_.nodes_of(element);
      for (std::size_t a = 0; a < nodes.size(); ++a)
        forces.block<3, 1>(3 * nodes[a], 0) += by_element.block<3, 1>(3 * a, element);
    }
    mesh_.ranks->add_up({forces.data(), static_cast<std::size_t>(forces.size())});
    stop_if_cancelled(request().context);
    LocalFields fields = fields_of({system_->fluctuation_under(forces)}, load.eigenstress.cols());
    fields.stress += load.eigenstress;
    return fields;
  }

  /// The integral of N^T body_force - B^T eigenstress.
  MatrixXd external_force(int element, const CellLoad& load) const {
    const std::vector<MappedPoint> mapped = mapped_points(mesh_, element);
    MatrixXd force = MatrixXd::Zero(elements_.dofs(), 1);
    for (int i = 0; i < std::ssize(mapped); ++i) {
      const Eigen::Index p = element * std::ssize(mapped) + i;
      const Matrix3 eigenstress = stress_tensor<double>(load.eigenstress.col(p));
      const VectorXd& shape_functions = reference_element(mesh_.type).points[i].values;
      for (int node = 0; node < shape_functions.size(); ++node) {
        const Vector3 per_volume = shape_functions[node] * load.body_force.col(p) -
                                   eigenstress * mapped[i].gradients.col(node);
        force.block<3, 1>(3 * node, 0) += mapped[i].volume * per_volume;
      }
    }
    return force;
  }

  LocalFields fields_of(const ElasticState& state, Eigen::Index points) const {
    LocalFields fields(points);
    LoopCancellation cancellation(request().context);
#pragma omp parallel for
    for (int element = 0; element < mesh_.own_elements(); ++element) {
      if (!cancellation.is_requested(element)) elements_.fill(element, state, fields);
    }
    cancellation.stop_if_requested();
    return fields;
  }

  Mesh mesh_;  ///< This rank's part, with all the nodes.
  ElasticElements elements_;
  std::unique_ptr<ConformalSystem<double>> system_;
  MatrixXd fluctuations_;  ///< Three rows for each node, and a column for each amplitude.
};

}  // namespace

std::unique_ptr<SolvedCell> solve_on_conformal_mesh(Mesh mesh, const CellRequest& request) {
  stop_if_cancelled(request.context);
  CellSolution solution{.element_size = mesh.element_size, .timed_out = mesh.timed_out};
  // First, so that its factor is gone before the one that the cell keeps is made.
  std::optional<CordBending> bending;
  if (mesh.turn != 0) bending = bend_cord(mesh, request);
  Mesh part = own_part(std::move(mesh), ranks_of(request.context));
  return std::make_unique<ConformalCell>(std::move(part), request, bending, std::move(solution));
}

}  // namespace heddle
