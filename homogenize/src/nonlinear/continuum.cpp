#include "nonlinear/continuum.hpp"

#include "core/require.hpp"

namespace heddle {
namespace {

class PointContinuum final : public Continuum, public Tangent<double> {
 public:
  PointContinuum(const Law& law, const MacroKinematics& kinematics)
      : Continuum(kinematics, one_rank()) {
    require(!kinematics.bends(), "", "a material point cannot be bent");
    trial_points().add(law, Matrix3::Identity(), 1, 0);
  }

  Eigen::Index fluctuations() const override { return 0; }

  bool evaluate(const Eigen::VectorXd& /*unknowns*/, const MacroVector& strain, double dt,
                Eigen::VectorXd& forces) override {
    if (!trial_points().respond(0, tensor_part(strain), dt, response_)) return false;
    forces.setZero(macro_components);
    forces.head<gradient_components>() = response_.stress;
    return true;
  }

  AnyTangent tangent() const override { return this; }

  MacroVector times(const Eigen::VectorXd& /*change*/, const MacroVector& strain,
                    Eigen::VectorXd& /*forces*/) const override {
    MacroVector stress = MacroVector::Zero();
    stress.head<gradient_components>().noalias() =
        response_.tangent * strain.head<gradient_components>();
    return stress;
  }

  /// A point has no shape to lose, and may soften as its law says.
  bool may_be_unstable() const override { return false; }
  bool is_known_symmetric() const override { return false; }

  Preconditioner preconditioner() const override { return Preconditioner::exact; }

  bool refactorize() override {
    condensation_.stiffness.topLeftCorner<gradient_components, gradient_components>() =
        response_.tangent;
    return true;
  }

  void precondition(const Eigen::VectorXd& /*force*/,
                    Eigen::VectorXd& /*displacement*/) const override {}

  const Condensation& condensation() const override { return condensation_; }

 private:
  Nominal response_;
  Condensation condensation_;
};

}  // namespace

Continuum::Continuum(const MacroKinematics& kinematics, const Ranks& team, const Matrix3& frame)
    : kinematics_(kinematics), points_(kinematics.finite(), frame), team_(team) {
  // That would need the frame to turn with the sections, as it does for a beam's twist.
  require(!kinematics.bends() || !kinematics.finite(), "kinematics",
          "must be small for a meshed plate or beam to be bent");
}

bool Continuum::linearize(const Eigen::VectorXd& unknowns, const MacroVector& strain) {
  Eigen::VectorXd forces;
  const bool sound = evaluate(unknowns, strain, 0, forces);
  points_.roll_back();
  return sound;
}

/// Without geometric stiffness, a sum of positive definite tangents is positive definite.
bool Continuum::may_be_unstable() const {
  return kinematics_.finite() || points_.any_softens(team_);
}

std::unique_ptr<Continuum> material_point(const Law& law, const MacroKinematics& kinematics) {
  return std::make_unique<PointContinuum>(law, kinematics);
}

}  // namespace heddle
