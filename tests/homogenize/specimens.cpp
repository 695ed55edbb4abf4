// The seam between the driver and its specimens, and what only that seam can load so far.
#include <numbers>

#include "homogenize/fixtures.hpp"
#include "meshing/conformal_mesh.hpp"
#include "nonlinear/driver.hpp"
#include "nonlinear/equilibrium.hpp"

namespace heddle::test {
namespace {

/// A strand that is slack at first. Then a spring pulls, beside another that is held by a slider
/// with dry friction. It has no law, no mesh and no tangent, and takes only short increments.
class SpringAndSlider final : public Specimen {
 public:
  static constexpr double area = 2, slack = 0.01, spring = 100, held_spring = 400, friction = 2;
  static constexpr double longest_change = 0.002;

  explicit SpringAndSlider(Stability stability = Stability::stable) : stability_(stability) {}

  const SpecimenTraits& traits() const override { return traits_; }
  Stability stability() const override { return stability_; }
  Readings readings() const override { return trial_; }

  Outcome solve(const Target& target, double /*dt*/, double /*lead*/) override {
    const double wanted = target.values[h11];
    const double strain = target.by_stress[h11] ? strain_at(wanted) : wanted;
    trial_.strain[h11] = strain;
    trial_.stress[h11] = stress_at(strain);
    const bool near = std::abs(strain - committed_strain_) <= longest_change;
    return near ? Outcome::converged : Outcome::diverged;
  }

  void commit() override {
    committed_strain_ = trial_.strain[h11];
    slip_ = taut(committed_strain_) - grip_at(committed_strain_) / held_spring;
  }

 private:
  static double taut(double strain) { return std::max(0.0, strain - slack); }
  double grip_at(double strain) const {
    return std::clamp(held_spring * (taut(strain) - slip_), -friction, friction);
  }
  double stress_at(double strain) const { return spring * taut(strain) + grip_at(strain); }

  double strain_at(double stress) const {
    double low = slack;
    double high = 1;
    for (int i = 0; i < 60; ++i) {
      const double middle = (low + high) / 2;
      if (stress_at(middle) < stress) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return high;
  }

  SpecimenTraits traits_{.kinematics = MacroKinematics::beam(false, area, 1),
                         .has_history = true,
                         .effort = point_effort};
  Stability stability_;
  Readings trial_;
  double committed_strain_ = 0, slip_ = 0;
};

TEST(Driver, TakesASpecimenWithItsOwnSolverRoundALoopOfFriction) {
  SpringAndSlider strand;
  const Curve curve = drive(strand, {.steps = {{.value = 0.05},
                                               {.value = 0.03},
                                               {.control = Control::force, .value = 6, .time = 1},
                                               {.control = Control::force, .value = 16}},
                                     .rate = 0.01});
  ASSERT_EQ(curve.stopped, "");
  EXPECT_TRUE(curve.warnings.empty());
  const std::vector<double>& strain = curve.columns.at("strain");
  const std::vector<double>& force = curve.columns.at("force");
  // Sliding out, sliding back, stuck with both springs, and sliding out again.
  EXPECT_NEAR(force[curve.step_ends[0]], 2 * (100 * 0.04 + 2), 1e-9);
  EXPECT_NEAR(force[curve.step_ends[1]], 2 * (100 * 0.02 - 2), 1e-9);
  EXPECT_NEAR(strain[curve.step_ends[2]], 0.03 + 3.0 / 500, 1e-9);
  EXPECT_NEAR(strain[curve.step_ends[3]], 0.01 + (8.0 - 2) / 100, 1e-7);

  // The work is the energy in the springs, and the friction times the way that the slider went.
  double work = 0;
  for (std::size_t row = 1; row < force.size(); ++row)
    work += (force[row] + force[row - 1]) / 2 * (strain[row] - strain[row - 1]);
  const double stored = 100 * 0.06 * 0.06 / 2 + 2.0 * 2 / 400 / 2;
  EXPECT_THAT(work, Within(1e-4, 2 * (stored + 2 * (0.035 + 0.01 + 0.03))));
}

TEST(Driver, WarnsOfASpecimenThatIsNotKnownToBeStable) {
  for (const Stability stability : {Stability::unknown, Stability::unstable}) {
    SpringAndSlider strand(stability);
    const Curve curve = drive(strand, {.steps = {{.value = 0.02}}, .rate = 0.01});
    EXPECT_THAT(curve.warnings, testing::ElementsAre(testing::HasSubstr("could not be confirmed")));
  }
}

std::unique_ptr<Continuum> continuum_of(const Geometry& cell, const Materials& materials,
                                        const MeshOptions& mesh,
                                        const MacroKinematics& kinematics) {
  const Shape& shape = Shape::of(cell);
  const MeshPlan plan = plan_mesh(shape, mesh);
  const Laws laws = materials_of(shape.materials, materials);
  if (plan.route == Route::voxel) return voxel_continuum(voxel_mesh(shape, plan), laws, kinematics);
  return conformal_continuum(conformal_mesh(shape, plan), laws, kinematics, INFINITY);
}

/// Forces and moments for a unit of each of the components, the last of which are curvatures.
Eigen::MatrixXd section_stiffness(Continuum& continuum, const std::vector<Component>& components,
                                  double angle = 0) {
  const MacroKinematics& kinematics = continuum.kinematics();
  const auto length_of = [&](Component k) { return k > h33 ? kinematics.length() : 1; };
  Equilibrium specimen(continuum, {kinematics}, angle);
  Eigen::MatrixXd stiffness(components.size(), components.size());
  constexpr double load = 1e-3;
  for (std::size_t j = 0; j < components.size(); ++j) {
    const Target target{.values =
                            load * length_of(components[j]) * MacroVector::Unit(components[j])};
    EXPECT_EQ(specimen.solve(target, 1, 0), Outcome::converged);
    for (std::size_t i = 0; i < components.size(); ++i) {
      const double stress = specimen.readings().stress[components[i]];
      stiffness(i, j) = stress * kinematics.section() * length_of(components[i]) / load;
    }
  }
  return stiffness;
}

TEST(Bending, GivesAPlatesLinearStiffnessAtAnyAngle) {
  const Materials materials = stock();
  const auto layers = [](double angle) {
    return laminate({{"tow", 0.25, angle + 20 * degree}, {"glass", 0.25}});
  };
  const MacroKinematics kinematics = MacroKinematics::plate(false, 0.5).with_bending();
  for (const Route route : routes) {
    // A voxel's one point misses a share 1 / n^2 of the bending stiffness of n layers.
    const bool voxels = route == Route::voxel;
    const MeshOptions mesh{
        .as = Model::plate, .route = route, .element_size = voxels ? 0.5 / 32 : 0.25};
    const auto continuum = continuum_of(layers(0), materials, mesh, kinematics);
    for (const double angle : {0.0, 50 * degree}) {
      const Eigen::MatrixXd abd = homogenize(layers(-angle), materials, {{Model::plate}}).stiffness;
      const Eigen::MatrixXd found =
          section_stiffness(*continuum, {h11, h22, h12, k11, k22, k12}, angle);
      EXPECT_LT(distance(found, abd), voxels ? 2e-3 : 2e-4);
    }
  }
}

TEST(Bending, GivesTheStiffnessOfBeamTheory) {
  using std::numbers::pi;
  constexpr double radius = 0.2;
  constexpr double area = pi * radius * radius;
  constexpr double moment = area * radius * radius / 4;
  const Materials materials = stock();
  const auto continuum = continuum_of(yarn({.material = "steel", .radius = radius}), materials,
                                      {.element_size = radius / 5},
                                      MacroKinematics::beam(false, area, radius).with_bending());
  const Eigen::Vector4d expected = 200e3 * Eigen::Vector4d(area, moment / 1.3, moment, moment);
  EXPECT_LT(distance(section_stiffness(*continuum, {h11, k_twist, k_about_y, k_about_z}),
                     expected.asDiagonal()),
            2e-3);
}

TEST(Bending, IsRefusedWhereItWouldBeWrong) {
  const Materials materials = stock();
  const Geometry straight = yarn({.material = "steel", .radius = 0.2});
  const Geometry twisted = cord({.plies = {2, {.material = "tow", .radius = 0.2}}, .twist = 0.3});
  const MacroKinematics small = MacroKinematics::beam(false, 0.1, 0.2);
  const MacroKinematics finite = MacroKinematics::beam(true, 0.1, 0.2);
  EXPECT_THROW(MacroKinematics::solid(false).with_bending(), InputError);
  EXPECT_THROW(MacroKinematics::membrane().with_bending(), InputError);
  EXPECT_THROW(continuum_of(straight, materials, {}, finite.with_bending()), InputError);
  EXPECT_THROW(continuum_of(twisted, materials, {}, small.with_bending()), InputError);
  const auto continuum = continuum_of(straight, materials, {}, small);
  Equilibrium specimen(*continuum, {small});
  EXPECT_THROW(specimen.solve({.values = MacroVector::Unit(k_about_y)}, 1, 0), InputError);
}

TEST(Trend, IsExactOnAParabolaAndStartsAnewAtAKink) {
  const auto at = [](double t) -> Eigen::VectorXd {
    return Vector3(t * t, 1 - t, 3 * t - 2 * t * t);
  };
  Trend trend;
  trend.add(at(0), 0);
  trend.add(at(1), 0);
  trend.add(at(3), 2);
  Eigen::VectorXd next;
  trend.predict(0.25, next);
  EXPECT_LT((next - at(3.5)).norm(), 1e-6);
  trend.add(at(3) + Vector3::Ones(), 0);
  trend.predict(2, next);
  EXPECT_LT((next - at(3) - 3 * Vector3::Ones()).norm(), 1e-12);
}

/// Its products hold all nominal stresses, and its preconditioner holds all macroscopic strains.
LinearSystem system_of(const Continuum& continuum) {
  static const MacroMatrix unturned = MacroMatrix::Identity();
  static const Context context;
  const auto rows = [](const MacroVector&, const MacroVector& stress) { return stress; };
  return {continuum, unturned, context, rows, MacroMatrix::Zero()};
}

TEST(VoxelTangent, MatchesDifferencesInEveryFormat) {
  const MacroKinematics kinematics = MacroKinematics::solid(true);
  // Whole layers have no composite voxels. Neither grid's voxels are cubes.
  const std::vector<std::pair<Geometry, Grid>> cells{
      {laminate({{"a", 0.5, 30 * degree}, {"b", 0.5}}), {3, 2, 4}},
      {fibre_array({"a", "b", 0.4}), {1, 6, 7}}};
  for (const auto& [cell, grid] : cells) {
    for (const Material& matrix : {neo_hooke(500, 2000), built_in_material("pc-gf20")}) {
      const Materials materials{{"a", stock().at("tow")}, {"b", matrix}};
      const auto continuum = continuum_of(cell, materials, {.grid = grid}, kinematics);
      Equilibrium specimen(*continuum, {kinematics, true});
      Eigen::VectorXd change = system_of(*continuum).precondition(continuum->random_load());
      change *= 0.01 / change.cwiseAbs().maxCoeff();
      macro_part(change).head<gradient_components>().setLinSpaced(-0.01, 0.02);
      const auto forces_at = [&](double share) {
        const Eigen::VectorXd unknowns = share * change;
        Eigen::VectorXd forces;
        EXPECT_TRUE(continuum->evaluate(unknowns, macro_part(unknowns), 1, forces));
        return forces;
      };
      for (const bool single : {true, false}) {
        const Eigen::VectorXd expected = (forces_at(1.0001) - forces_at(0.9999)) / 0.0002;
        forces_at(1);
        const Eigen::VectorXd error = system_of(*continuum).times(change) - expected;
        const Eigen::Index n = continuum->fluctuations();
        EXPECT_LT(error.head(n).norm(), 1e-4 * expected.head(n).norm());
        EXPECT_LT(macro_part(error).norm(), 1e-4 * macro_part(expected).norm());
        EXPECT_EQ(continuum->raise_precision(), single);
      }
    }
  }
}

TEST(RoundedFactor, InvertsTheStiffnessToSeveralDigits) {
  const Materials materials{{"a", neo_hooke(50, 100)}, {"b", neo_hooke(2, 10)}};
  const MacroKinematics kinematics = MacroKinematics::solid(true);
  const auto continuum =
      continuum_of(fibre_array({"a", "b", 0.4}), materials,
                   {.route = Route::conformal, .element_size = 0.0006}, kinematics);
  const Eigen::Index n = continuum->fluctuations();
  ASSERT_GT(n, 3000);  // so that a helper holds the factor
  const Equilibrium specimen(*continuum, {kinematics});
  const LinearSystem system = system_of(*continuum);
  const Eigen::VectorXd force = continuum->random_load();
  const Eigen::VectorXd error = system.times(system.precondition(force)) - force;
  EXPECT_LT(error.head(n).norm(), 1e-4 * force.head(n).norm());
}

TEST(Cell, IsCancelledWithinALinearSolve) {
  const Materials materials{{"a", neo_hooke(500, 1000)}, {"b", neo_hooke(2, 10)}};
  const MacroKinematics kinematics = MacroKinematics::solid(true);
  const auto continuum = continuum_of(fibre_array({"a", "b", 0.4}), materials,
                                      {.route = Route::voxel, .element_size = 0.001}, kinematics);
  int questions = 0;
  Equilibrium specimen(*continuum, {kinematics}, 0, {.cancelled = [&] { return ++questions > 3; }});
  EXPECT_THROW(specimen.solve({.values = 0.002 * MacroVector::Unit(h22)}, 1, 0), Cancelled);
  EXPECT_EQ(specimen.residuals().size(), 1);  // it is still in Newton's first step
}

}  // namespace
}  // namespace heddle::test
