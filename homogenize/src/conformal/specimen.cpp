// A twisted beam at finite strain is followed in the frame that turns with its section, where the
// twist acts on the displaced position. That makes the gradient bilinear in twist and fluctuation.

#include "conformal/elements.hpp"
#include "conformal/periodic_system.hpp"
#include "core/invariant.hpp"
#include "core/require.hpp"
#include "nonlinear/continuum.hpp"
#include "nonlinear/stability.hpp"

namespace heddle {
namespace {

using Eigen::VectorXd;
constexpr int most_nodes = 20;
using Nodes = Eigen::Matrix<double, 3, Eigen::Dynamic, 0, 3, most_nodes>;

/// In an element of either type.
constexpr int points_per_element = 8;

int point_of(int element, int i) { return points_per_element * element + i; }

struct IntegrationPoint {
  MappedPoint map;
  Nominal response;
  Vector3 position;  ///< On which the twist acts.
  Vector9 cofactor;  ///< dJ/dF, where the element takes the mean dilatation.
};

/// The adjoint of gradient_of().
void add_nodal_forces(const MappedPoint& point, const Matrix3& stress, Nodes& forces) {
  const double* gradient = point.gradients.data();
  for (int node = 0; node < forces.cols(); ++node, gradient += 3) {
    const double x = gradient[0];
    const double y = gradient[1];
    const double z = gradient[2];
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c)
      forces(c, node) += stress(c, 0) * x + stress(c, 1) * y + stress(c, 2) * z;
  }
}

/// Column by column, as it lies in memory.
Vector9 tangent_times(const Matrix9& tangent, const Matrix3& gradient) {
  Vector9 sum = gradient(0) * tangent.col(0);
#pragma GCC unroll 8
  for (int t = 1; t < 9; ++t) sum += gradient(t) * tangent.col(t);
  return sum;
}

/// The second derivative of J = det F by F.
Matrix9 determinant_hessian(const Matrix3& f) {
  const Matrix3 g = f.inverse().transpose();
  return Matrix9::NullaryExpr([&, j = f.determinant()](Eigen::Index a, Eigen::Index b) {
    return j * (g(a) * g(b) - g(a % 3, b / 3) * g(b % 3, a / 3));
  });
}

class ConformalContinuum final : public Continuum, public Tangent<double> {
 public:
  ConformalContinuum(Mesh mesh, const Laws& laws, const MacroKinematics& kinematics,
                     double memory_limit, const Context& context)
      : Continuum(kinematics, *mesh.ranks),
        mesh_(std::move(mesh)),
        reference_(reference_element(mesh_.type)),
        system_(mesh_, memory_limit / 2, context),
        turns_(kinematics.finite() && kinematics.model() == Model::beam) {
    invariant(mesh_.model == kinematics.model(), "the mesh is of the tested model");
    invariant(std::ssize(reference_.points) == points_per_element, "each element has its points");
    const double volume = cell_measure(mesh_.lattice, mesh_.model) * kinematics.section();
    for (int element = 0; element < mesh_.elements(); ++element) {
      for (MappedPoint& point : mapped_points(mesh_, element)) {
        point.volume /= volume;
        trial_points().add(*laws[mesh_.phases[element]]->law,
                           mesh_.axes[integration_points_.size()],
                           element < mesh_.own_elements() ? point.volume : 0, element);
        integration_points_.push_back({std::move(point)});
      }
    }
    for (const Material* material : laws) {
      excess_bulk_.push_back(material == nullptr ? 0
                                                 : excess_bulk(stiffness(*material), mesh_.type));
    }
  }

  Eigen::Index fluctuations() const override { return system_.size(); }
  bool is_known_symmetric() const override { return symmetric_; }
  Preconditioner preconditioner() const override { return Preconditioner::factorization; }
  const Condensation& condensation() const override { return condensation_; }

  AnyTangent tangent() const override { return this; }

  bool evaluate(const VectorXd& unknowns, const MacroVector& strain, double dt,
                VectorXd& forces) override {
    twist_ = turns_ ? strain[k_twist] / kinematics().length() : 0;
    bool sound = true;
    bool symmetric = true;
#pragma omp parallel for schedule(dynamic, 8) reduction(&& : sound, symmetric)
    for (int element = 0; element < mesh_.elements(); ++element) {
      const Nodes u = nodes_of(element, unknowns);
      std::array<Matrix3, points_per_element> gradients;
      for (int i = 0; i < points_per_element; ++i) {
        IntegrationPoint& point = integration_points_[point_of(element, i)];
        point.position = point.map.position;
        if (turns_) point.position += u * reference_.points[i].values;
        gradients[i] =
            gradient_of(u, point.map.gradients) + kinematics().gradient(strain, point.position);
        if (sound)
          sound = trial_points().respond(point_of(element, i), gradients[i], dt, point.response);
        symmetric = symmetric && sound && point.response.symmetric;
      }
      if (sound && excess_bulk_[mesh_.phases[element]] > 0)
        take_mean_dilatation(element, gradients);
    }
    symmetric_ = !team().any(!symmetric);
    sound = !team().any(!sound);
    if (sound) {
      forces.resize(unknowns.size());
      macro_part(forces) = assemble(forces, [&](int element, Nodes& nodal, MacroVector& macro) {
        for (int i = 0; i < points_per_element; ++i)
          add_work(element, i, integration_points_[point_of(element, i)].response.stress, nodal,
                   macro);
      });
    }
    return sound;
  }

  MacroVector times(const VectorXd& change, const MacroVector& strain,
                    VectorXd& forces) const override {
    return assemble(forces, [&](int element, Nodes& nodal, MacroVector& macro) {
      const Nodes du = nodes_of(element, change);
      const double bulk = excess_bulk_[mesh_.phases[element]];
      std::array<Vector9, points_per_element> stresses;
      double volume_change = 0;
      for (int i = 0; i < points_per_element; ++i) {
        const IntegrationPoint& point = integration_points_[point_of(element, i)];
        Matrix3 gradient =
            gradient_of(du, point.map.gradients) + kinematics().gradient(strain, point.position);
        if (turns_) {
          const VectorXd& values = reference_.points[i].values;
          const Vector3 swing = Vector3::UnitX().cross(du * values);
          const Vector3 pull =
              point.map.volume / kinematics().length() * point.response.stress.head<3>();
          gradient.col(0) += twist_ * swing;
          macro[k_twist] += swing.dot(pull);
          nodal += strain[k_twist] * pull.cross(Vector3::UnitX()) * values.transpose();
        }
        stresses[i] = tangent_times(point.response.tangent, gradient);
        if (bulk > 0)
          volume_change += point.map.volume * point.cofactor.dot(Vector9(gradient.data()));
      }
      for (int i = 0; i < points_per_element; ++i) {
        if (bulk > 0)
          stresses[i] += bulk * volume_change / volume_of(element) *
                         integration_points_[point_of(element, i)].cofactor;
        add_work(element, i, stresses[i], nodal, macro);
      }
    });
  }

  void symmetrize(double share) override {
#pragma omp parallel for
    for (IntegrationPoint& point : integration_points_) {
      Nominal& response = point.response;
      if (!symmetric_) response.tangent = symmetric_part(response.tangent);
      response.tangent.diagonal().array() += share * response.stress.norm();
    }
  }

  VectorXd random_load() const override {
    VectorXd forces(fluctuations() + macro_components);
    macro_part(forces) = assemble(forces, [&](int element, Nodes& nodal, MacroVector& macro) {
      for (int i = 0; i < points_per_element; ++i) {
        const int point = point_of(element, i);
        const Matrix3 stress =
            points().deformation(point) * random_stress(integration_points_[point].map.position);
        add_work(element, i, Vector9(stress.data()), nodal, macro);
      }
    });
    return forces;
  }

  /// An indefinite matrix is stiffened, to serve as a preconditioner. An unsymmetric tangent may be
  /// sound although its symmetric part is not.
  bool refactorize() override {
    const bool definite = factorize(0);
    const bool factorized = definite || factorize_stiffened();
    if (!factorized) {
      factorize(1);
      return false;
    }
    condense();
    return definite || !symmetric_;
  }

  void precondition(const VectorXd& force, VectorXd& displacement) const override {
    const auto nodal = force.head(fluctuations());
    // Each linear solve starts with the residual that was just measured.
    if (last_force_.size() != nodal.size() || last_force_ != nodal) {
      last_force_ = nodal;
      last_displacement_ = system_.precondition(nodal);
    }
    displacement.head(fluctuations()) = last_displacement_;
  }

  std::optional<std::string> fields() const override {
    return vtu_file(own_piece(mesh_), points().fields(mesh_.own_elements()));
  }

 private:
  Nodes nodes_of(int element, const VectorXd& all) const {
    return Nodes::Map(system_.gather(element, all).data(), 3, reference_.nodes);
  }

  double volume_of(int element) const {
    double volume = 0;
    for (int i = 0; i < points_per_element; ++i)
      volume += integration_points_[point_of(element, i)].map.volume;
    return volume;
  }

  /// The B-bar method, as the energy -bulk (J - mean J)^2 / 2 at each point; see excess_bulk().
  void take_mean_dilatation(int element, const std::array<Matrix3, 8>& gradients) {
    const double bulk = excess_bulk_[mesh_.phases[element]];
    const auto volume = [&](int i) {
      return kinematics().finite() ? (Matrix3::Identity() + gradients[i]).determinant()
                                   : gradients[i].trace();
    };
    double mean = 0;
    for (int i = 0; i < points_per_element; ++i)
      mean += integration_points_[point_of(element, i)].map.volume * volume(i) / volume_of(element);
    for (int i = 0; i < points_per_element; ++i) {
      IntegrationPoint& point = integration_points_[point_of(element, i)];
      point.cofactor = Matrix3::Identity().reshaped();
      if (kinematics().finite()) {
        const Matrix3 f = Matrix3::Identity() + gradients[i];
        point.cofactor = (volume(i) * f.inverse().transpose()).reshaped();
        point.response.tangent -= bulk * (volume(i) - mean) * determinant_hessian(f);
      }
      point.response.stress -= bulk * (volume(i) - mean) * point.cofactor;
      point.response.tangent -= bulk * point.cofactor * point.cofactor.transpose();
    }
  }

  void add_work(int element, int i, const Vector9& stress, Nodes& nodal, MacroVector& macro) const {
    const IntegrationPoint& point = integration_points_[point_of(element, i)];
    const Matrix3 weighted = point.map.volume * Matrix3::Map(stress.data());
    add_nodal_forces(point.map, weighted, nodal);
    if (twist_ != 0)
      nodal += twist_ * weighted.col(0).cross(Vector3::UnitX()) *
               reference_.points[i].values.transpose();
    kinematics().add_work(weighted, point.position, macro);
  }

  template <class Integrand>
  [[gnu::flatten]] void add_element(int element, const Integrand& integrand, VectorXd& forces,
                                    MacroVector& macro) const {
    Nodes nodal = Nodes::Zero(3, reference_.nodes);
    integrand(element, nodal, macro);
    system_.scatter(element, VectorXd::Map(nodal.data(), nodal.size()), forces);
  }

  /// Sets the nodal forces, and returns the macroscopic ones.
  template <class Integrand>
  MacroVector assemble(VectorXd& forces, const Integrand& integrand) const {
    VectorXd total = VectorXd::Zero(fluctuations() + macro_components);
#pragma omp parallel
    {
      VectorXd own = VectorXd::Zero(total.size());
      MacroVector macro = MacroVector::Zero();
#pragma omp for nowait
      for (int element = 0; element < mesh_.own_elements(); ++element)
        add_element(element, integrand, own, macro);
      macro_part(own) = macro;
#pragma omp critical
      total += own;
    }
    team().add_up({total.data(), static_cast<std::size_t>(total.size())});
    forces.head(fluctuations()) = total.head(fluctuations());
    return macro_part(total);
  }

  /// Adds B^T a B, where B takes the nodal displacements to the gradient at the i-th point.
  [[gnu::flatten]] void add_point_stiffness(const MappedPoint& point, int i, const Matrix9& a,
                                            Eigen::MatrixXd& k) const {
    // Of a matrix with nine columns: the three of its product with B that belong to a node.
    const auto times_b = [&](const auto& matrix, int node) {
      const Vector3 g = point.gradients.col(node);
      auto result =
          (g[0] * matrix.template leftCols<3>() + g[1] * matrix.template middleCols<3>(3) +
           g[2] * matrix.template rightCols<3>())
              .eval();
      if (twist_ == 0) return result;
      const double swing = twist_ * reference_.points[i].values[node];
      result.col(1) += swing * matrix.col(2);
      result.col(2) -= swing * matrix.col(1);
      return result;
    };
    for (int row = 0; row < reference_.nodes; ++row) {
      const Eigen::Matrix<double, 3, 9> half = times_b(a, row).transpose();
      for (int column = 0; column <= row; ++column)
        k.block<3, 3>(3 * row, 3 * column) += times_b(half, column);
    }
  }

  Eigen::MatrixXd element_stiffness(int element, double shift) const {
    const int n = reference_.nodes;
    Eigen::MatrixXd lower = Eigen::MatrixXd::Zero(3 * n, 3 * n);
    Nodes volume_gradient = Nodes::Zero(3, n);
    const double bulk = excess_bulk_[mesh_.phases[element]];
    for (int i = 0; i < points_per_element; ++i) {
      const IntegrationPoint& point = integration_points_[point_of(element, i)];
      Matrix9 a = point.map.volume * symmetric_part(point.response.tangent);
      a.diagonal().array() += shift * a.norm();
      add_point_stiffness(point.map, i, a, lower);
      if (bulk > 0)
        add_nodal_forces(point.map, point.map.volume * Matrix3(point.cofactor.data()),
                         volume_gradient);
    }
    Eigen::MatrixXd k = lower.selfadjointView<Eigen::Lower>();
    const auto mean = VectorXd::Map(volume_gradient.data(), 3 * n);
    if (bulk > 0) k.noalias() += bulk / volume_of(element) * mean * mean.transpose();
    return k;
  }

  bool factorize_stiffened() {
    return std::ranges::any_of(newton::stiffenings,
                               [this](double shift) { return factorize(shift); });
  }

  /// The Schur complement of the factorized matrix.
  void condense() {
    const Eigen::Index n = fluctuations();
    const Components& active = kinematics().active();
    Eigen::MatrixXd columns(n + macro_components, active.size());
    const VectorXd at_rest = VectorXd::Zero(columns.rows());
    VectorXd forces(columns.rows());
    for (int k = 0; k < active.size(); ++k) {
      macro_part(forces) = times(at_rest, MacroVector::Unit(active[k]), forces);
      columns.col(k) = forces;
    }
    condensation_.correctors = -system_.solve(columns.topRows(n));
    const Eigen::MatrixXd relief = columns.topRows(n).transpose() * condensation_.correctors;
    condensation_.stiffness(Eigen::all, active) = columns.bottomRows<macro_components>();
    condensation_.stiffness(active, active) += relief;
  }

  /// Each point's stiffness gains `shift` times its norm. False if the matrix is indefinite.
  bool factorize(double shift) {
    system_.clear();
    last_force_.resize(0);
#pragma omp parallel for schedule(dynamic, 8)
    for (int element = 0; element < mesh_.elements(); ++element) {
      const Eigen::MatrixXd k = element_stiffness(element, shift);
#pragma omp critical
      system_.add(element, k);
    }
    return system_.factorize();
  }

  Mesh mesh_;
  const ReferenceElement& reference_;
  PeriodicSystem<double> system_;
  Condensation condensation_;
  mutable VectorXd last_force_, last_displacement_;  ///< Of precondition().
  bool symmetric_ = true;
  bool turns_;        ///< Whether the frame turns with the section.
  double twist_ = 0;  ///< In radians per mm, where it acts on the fluctuation.
  std::vector<IntegrationPoint> integration_points_;  ///< See point_of().
  std::vector<double> excess_bulk_;                   ///< By phase.
};

}  // namespace

std::unique_ptr<Continuum> conformal_continuum(Mesh mesh, const Laws& laws,
                                               const MacroKinematics& kinematics,
                                               double memory_limit, const Context& context) {
  require(!kinematics.bends() || mesh.turn == 0, "",
          "a twisted cord cannot be bent in a test: its slice does not repeat in bending");
  return std::make_unique<ConformalContinuum>(std::move(mesh), laws, kinematics, memory_limit,
                                              context);
}

}  // namespace heddle
