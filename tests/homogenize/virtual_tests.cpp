#include "conformal/elements.hpp"
#include "homogenize/fixtures.hpp"
#include "meshing/conformal_mesh.hpp"
#include "nonlinear/driver.hpp"
#include "nonlinear/equilibrium.hpp"

namespace heddle::test {
namespace {

using testing::HasSubstr;

double at_end(const Curve& curve, const std::string& column, std::size_t step) {
  return curve.columns.at(column).at(curve.step_ends.at(step));
}

MeshOptions coarse(Route route) {
  return {.route = route, .element_size = route == Route::voxel ? 0.002 : 0.004};
}

/// Model-computed with a radial solver, at strains of 1, 3, 5, 7 and 10 %.
struct YarnReference {
  double twist;
  std::array<double, 5> force, torque, radius;
};

void expect_yarn_curve(const YarnReference& reference, SectionLayout layout) {
  const Curve curve = run_test(
      yarn({.material = "rayon", .radius = 0.233, .twist = reference.twist}), stock(),
      {.element_size = 0.07, .layout = layout},
      {.steps =
           {{.value = 0.01}, {.value = 0.03}, {.value = 0.05}, {.value = 0.07}, {.value = 0.1}},
       .rate = 0.017});
  for (int step = 0; step < 5; ++step) {
    EXPECT_THAT(at_end(curve, "force", step), Within(0.01, reference.force[step]));
    EXPECT_THAT(at_end(curve, "torque", step), Within(0.01, reference.torque[step]));
    EXPECT_THAT(1 - at_end(curve, "radius_ratio", step), Within(0.01, 1 - reference.radius[step]));
  }
}

TEST(RayonYarn, FollowsTheReferenceInEveryLayout) {
  for (const SectionLayout layout :
       {SectionLayout::polar, SectionLayout::orthogonal, SectionLayout::unstructured}) {
    expect_yarn_curve({0.48,
                       {8.5328, 18.232, 23.896, 29.071, 36.817},
                       {0.55982, 1.3561, 1.7918, 2.1597, 2.71},
                       {0.98641, 0.96555, 0.95228, 0.94054, 0.92306}},
                      layout);
  }
  expect_yarn_curve({0.38,
                     {11.772, 22.831, 29.367, 35.818, 45.495},
                     {0.69766, 1.4262, 1.8218, 2.21, 2.7927},
                     {0.9874, 0.97272, 0.96349, 0.95442, 0.94082}},
                    SectionLayout::polar);
}

TEST(RayonYarn, WithFreeEndsUntwistsAsItsStiffnessSays) {
  const Geometry twisted = yarn({.material = "rayon", .radius = 0.233, .twist = 0.48});
  for (const bool finite : {false, true}) {
    const Curve curve = run_test(
        twisted, stock(), {},
        {.steps = {{.value = 1e-5, .time = 1e-6}}, .free_ends = true, .finite_strain = finite});
    EXPECT_THAT(at_end(curve, "force", 0),
                Within(0.01, 1e-5 * (922.49 - 57.815 * 57.815 / 7.1673)));
    EXPECT_THAT(at_end(curve, "twist", 0), Within(0.01, -1e-5 * 57.815 / 7.1673));
  }
}

TEST(Rod, InFiniteTorsionHasRivlinsTorqueAndForce) {
  const double twist = 0.5;  // radians per mm, on a radius of 1 mm
  const Curve curve = run_test(
      yarn({.material = "rubber", .radius = 1}), stock(), {},
      {.path = LoadPath::torsion, .steps = {{Control::twist, twist / 2 / std::numbers::pi}}});
  EXPECT_THAT(at_end(curve, "torque", 0), Within(0.005, std::numbers::pi / 2 * 1.5 * twist));
  EXPECT_THAT(at_end(curve, "force", 0), Within(0.01, -std::numbers::pi / 4 * 1.5 * twist * twist));
}

TEST(UniformCell, GivesThePointsCurveForEverySolidLaw) {
  const TestOptions test{.steps = {{.value = 0.05}, {Control::hold, 0, 5}, {.value = 0.02}},
                         .rate = 0.01,
                         .angle = 30 * degree,
                         .increments = 8};
  for (const Material& material :
       {stock().at("tow"), neo_hooke(2, 10), built_in_material("rayon-dry"),
        built_in_material("pc-gf20"), built_in_material("nylon66"),
        make_material("fibre-hyperelastic", {{"G", 4.0}, {"K", 14.0}, {"E_F", 20.0}}),
        make_material("fibre-mixture", {{"G_M", 2.0},
                                        {"K_M", 10.0},
                                        {"G_F", 9.0},
                                        {"K_F", 25.0},
                                        {"E_F", 80.0},
                                        {"f_vol", 0.2}})}) {
    SCOPED_TRACE(material.law_name);
    const Curve point = run_test(material, test);
    for (const Route route : routes) {
      const Curve cell = run_test(fibre_array({"a", "b", 0.4}), {{"a", material}, {"b", material}},
                                  coarse(route), test);
      for (int step = 0; step < 3; ++step) {
        EXPECT_NEAR(at_end(cell, "stress", step), at_end(point, "stress", step),
                    1e-3 * at_end(point, "stress", 0));
        EXPECT_NEAR(at_end(cell, "transverse_strain", step),
                    at_end(point, "transverse_strain", step), 5e-5);
      }
    }
  }
}

/// Shows stress . strain in the place of its plastic strain.
class WorkingLaw final : public Law {
 public:
  explicit WorkingLaw(double modulus) : modulus_(modulus) {}
  Kinematics kinematics() const override { return Kinematics::small_strain; }
  std::vector<std::string> state_names() const override { return {"work"}; }
  Vector6 plastic_strain(std::span<const double> state) const override {
    return state[0] * Vector6::Unit(0);
  }
  bool update(const Increment& increment, std::span<const double> /*before*/,
              std::span<double> after, Response& response) const override {
    const Vector6& e = increment.strain;
    response = {
        modulus_ * (1 + 300 * e.squaredNorm()) * e,
        modulus_ * ((1 + 300 * e.squaredNorm()) * Matrix6::Identity() + 600 * e * e.transpose())};
    after[0] = response.stress.dot(e);
    return true;
  }

 private:
  double modulus_;
};

struct Probe {
  Probe(Route route, const Material& fibre, const Material& matrix, bool finite)
      : traits{.kinematics = MacroKinematics::solid(finite),
               .has_history = !matrix.law->state_names().empty()} {
    const Geometry cell = fibre_array({"fibre", "matrix", 0.4});
    const MeshPlan plan = plan_mesh(Shape::of(cell), coarse(route));
    if (route == Route::voxel) {
      const VoxelMesh mesh = voxel_mesh(Shape::of(cell), plan);
      volumes.setOnes(std::ssize(mesh.voxels));
      continuum = voxel_continuum(mesh, {&matrix, &fibre}, traits.kinematics);
      return;
    }
    const Mesh mesh = conformal_mesh(Shape::of(cell), plan);
    volumes.setZero(mesh.elements());
    for (int element = 0; element < mesh.elements(); ++element) {
      for (const MappedPoint& point : mapped_points(mesh, element))
        volumes[element] += point.volume;
    }
    continuum = conformal_continuum(mesh, {&matrix, &fibre}, traits.kinematics, INFINITY);
  }

  double mean_of(int field, int component) const {
    return continuum->points()
               .fields(volumes.size())
               .at(field)
               .values.row(component)
               .cast<double>()
               .dot(volumes) /
           volumes.sum();
  }

  SpecimenTraits traits;
  std::unique_ptr<Continuum> continuum;
  Eigen::RowVectorXd volumes;
};

TEST(Cell, KeepsHillAndMandelsCondition) {
  const Material fibre{std::make_shared<WorkingLaw>(200)};
  const Material matrix{std::make_shared<WorkingLaw>(10)};
  for (const Route route : routes) {
    const Probe probe(route, fibre, matrix, false);
    Equilibrium specimen(*probe.continuum, probe.traits, 90 * degree);
    const double stress = at_end(
        drive(specimen,
              {.steps = {{.value = 0.05, .time = 1}}, .angle = 90 * degree, .increments = 3}),
        "stress", 0);
    EXPECT_THAT(probe.mean_of(0, 1), Within(1e-4, stress));
    // The voxels' hourglass modes take a little of the work.
    EXPECT_THAT(probe.mean_of(2, 0), Within(route == Route::voxel ? 5e-3 : 2e-4, 0.05 * stress));
  }
}

TEST(Cell, ConvergesQuadratically) {
  const Material fibre = neo_hooke(50, 108);
  const Material matrix = neo_hooke(2, 10);
  for (const Route route : routes) {
    const Probe probe(route, fibre, matrix, true);
    Equilibrium state(*probe.continuum, probe.traits, 40 * degree);
    ASSERT_EQ(state.solve({.values = 0.15 * MacroVector::Unit(h11)}, 1, 0), Outcome::converged);
    const std::vector<double>& residuals = state.residuals();
    ASSERT_GE(residuals.size(), 3);
    for (std::size_t i = 1; i < residuals.size(); ++i) {
      EXPECT_LT(residuals[i],
                std::max(3 * residuals[i - 1] * residuals[i - 1], cell_effort.balance));
    }
  }
}

TEST(Cell, HasATangentThatMatchesDifferences) {
  const Materials materials{{"a", neo_hooke(50, 108)}, {"b", neo_hooke(2, 10)}};
  for (const Route route : routes) {
    const Curve curve = run_test(fibre_array({"a", "b", 0.4}), materials, coarse(route),
                                 {.path = LoadPath::confined,
                                  .steps = {{.value = 0.09}, {.value = 0.1}, {.value = 0.11}},
                                  .angle = 60 * degree,
                                  .tangents = true});
    EXPECT_THAT(curve.tangents.at(1)(0, 0),
                Within(0.005, (at_end(curve, "stress", 2) - at_end(curve, "stress", 0)) / 0.02));
  }
}

TEST(Tangents, AreInstantaneousWhateverTheIncrements) {
  const Material rayon = stock().at("rayon");
  for (const int increments : {5, 0, 500}) {
    const Curve curve = run_test(
        rayon,
        {.steps = {{.value = 0.05}}, .rate = 0.01, .increments = increments, .tangents = true});
    EXPECT_THAT(curve.tangents.at(0)(0, 0), Within(1e-9, stiffness(rayon)(0, 0)));
  }
}

TEST(Tangents, OfARelaxedCellAreItsLinearStiffnessAndLeaveTheCurveAlone) {
  const Geometry cell = fibre_array({"rayon", "epoxy", 0.4});
  TestOptions test{.steps = {{.value = 0.03}, {Control::hold, 0, 100}, {.value = 0.01}},
                   .rate = 0.01,
                   .increments = 3};
  for (const Route route : routes) {
    test.tangents = false;
    const Curve plain = run_test(cell, stock(), coarse(route), test);
    test.tangents = true;
    const Curve curve = run_test(cell, stock(), coarse(route), test);
    EXPECT_THAT(curve.tangents.at(1)(0, 0),
                Within(1e-3, homogenize(cell, stock(), {coarse(route)}).stiffness(0, 0)));
    EXPECT_THAT(curve.columns.at("stress"),
                testing::Pointwise(testing::DoubleNear(1e-8), plain.columns.at("stress")));
  }
}

TEST(Krylov, SaysWhetherItConverged) {
  const auto problem_of = [](const Eigen::MatrixXd& matrix) {
    return LinearProblem<double>{
        [matrix](const Eigen::VectorXd& x, Eigen::VectorXd& image) { image = matrix * x; },
        [](const Eigen::VectorXd& force, Eigen::VectorXd& image) { image = force; },
        [](const Eigen::VectorXd& a, const Eigen::VectorXd& b) { return a.dot(b); }};
  };
  const Eigen::VectorXd force = Vector3::Ones();
  const LinearProblem<double> definite = problem_of(Vector3(1, 2, 3).asDiagonal());
  const LinearProblem<double> indefinite = problem_of(Vector3(1, 2, -1).asDiagonal());
  const LinearProblem<double> singular = problem_of(Vector3(1, 1, 0).asDiagonal());
  EXPECT_TRUE(conjugate_gradients(definite, force, 1e-9).converged());
  EXPECT_EQ(conjugate_gradients(indefinite, force, 1e-9).status, KrylovStatus::indefinite);
  EXPECT_TRUE(bicgstab(indefinite, force, 1e-9).converged());
  EXPECT_EQ(bicgstab(singular, force, 1e-9).status, KrylovStatus::stalled);
}

TEST(StepToAStress, AtAStrainRateGoesAsFarAsItMust) {
  // Incompressible rubber has the nominal stress G (stretch - 1 / stretch^2), and G F12 in shear.
  const Material rubber = neo_hooke(1, 1e5);
  for (const double stretch : {2.2, 8.0, 0.08}) {
    const double stress = stretch - 1 / (stretch * stretch);
    const Curve curve = run_test(rubber, {.steps = {{Control::stress, stress}}, .rate = 0.1});
    EXPECT_THAT(1 + at_end(curve, "strain", 0), Within(1e-3, stretch));
    EXPECT_THAT(at_end(curve, "time", 0), Within(1e-3, std::abs(stretch - 1) / 0.1));
  }
  TestOptions shear{.path = LoadPath::simple_shear, .steps = {{Control::stress, -3}}, .rate = 0.1};
  EXPECT_THAT(at_end(run_test(rubber, shear), "strain", 0), Within(1e-6, -3));
  shear.steps[0].value = 30;
  EXPECT_THAT(run_test(rubber, shear).stopped, HasSubstr("2000 %: the stress is not reached"));
}

TEST(GeneralPath, SaysWhichComponentsHadMovedWhenItStopped) {
  // Linear in Green strain, a material bears a compression of at most 0.19 E.
  const Curve curve = run_test(
      isotropic(1, 0), {.path = LoadPath::general,
                        .steps = {{.components = {{"F22", 1.25}}}, {.components = {{"S33", -1}}}},
                        .finite_strain = true});
  EXPECT_THAT(curve.stopped, HasSubstr("and F22 = 1.25, F33 = 0.57"));
}

TEST(Plate, StartsWithItsLinearStiffnessAndSaysWhatStaysLinear) {
  const Geometry cloth = weave(benchmark_weave());
  const MeshOptions mesh{.as = Model::plate, .grid = {{14, 14, 5}}};
  const Curve curve =
      run_test(cloth, stock(), mesh, {.path = LoadPath::simple_shear, .steps = {{.value = 0.01}}});
  EXPECT_THAT(at_end(curve, "force_per_width", 0),
              Within(2e-3, 0.01 * homogenize(cloth, stock(), {mesh}).stiffness(2, 2)));
  EXPECT_THAT(curve.warnings, testing::Contains(HasSubstr("linear throughout")));
}

TEST(Plate, OfNearlyIncompressibleLayersHasTheirMeanStressInFewIncrements) {
  TestOptions test{.steps = {{.value = 0.05}, {Control::hold, 0, 60}, {.value = 0.025}},
                   .rate = 0.001};
  for (const Route route : routes) {
    const auto plate = [&] {
      return run_test(laminate({{"pet", 0.1}, {"rubber", 0.1}}), stock(),
                      {.as = Model::plate, .route = route, .element_size = 0.1}, test);
    };
    test.increments = 0;
    EXPECT_LT(plate().step_ends.at(2), 100);
    test.increments = 40;
    const std::vector<double> stress = plate().columns.at("stress");
    const std::vector<double> pet = run_test(stock().at("pet"), test).columns.at("stress");
    const std::vector<double> rubber = run_test(stock().at("rubber"), test).columns.at("stress");
    ASSERT_EQ(stress.size(), pet.size());
    for (std::size_t row = 0; row < pet.size(); ++row) {
      EXPECT_NEAR(stress[row], (pet[row] + rubber.at(row)) / 2, 3e-4 * pet.at(40) / 2);
    }
  }
}

/// Rosen's shear mode: stiff fibres tilt when the compression along them reaches the shear modulus.
/// Materials that are linear in Green strain bear no more beyond that.
TEST(Cell, ThatBucklesUnderADeadLoadStopsAtRosensStress) {
  const Materials materials{{"a", isotropic(5000, 0.3)}, {"b", isotropic(2.6, 0.3)}};
  const Geometry cell = fibre_array({"a", "b", 0.3});
  for (const Route route : routes) {
    const double shear = homogenize(cell, materials, {coarse(route)}).stiffness(5, 5);
    const Curve curve =
        run_test(cell, materials, coarse(route),
                 {.path = LoadPath::general,
                  .steps = {{.components = {{"F13", 0}, {"F23", 0}, {"S22", -1.7 * shear}}}},
                  .angle = 90 * degree,
                  .finite_strain = true});
    EXPECT_THAT(curve.stopped, HasSubstr("buckles"));
    EXPECT_THAT(curve.columns.at("S22").back(), Within(0.01, -shear));
    EXPECT_TRUE(curve.step_ends.empty());
  }
}

TEST(Cell, StopsWhenCancelled) {
  int rows = 0;
  const Curve curve = run_test(yarn({.material = "rayon", .radius = 0.2}), stock(), {},
                               {.steps = {{.value = 0.1}},
                                .rate = 0.01,
                                .fields = [&](double, const std::string&) { ++rows; },
                                .cancelled = [&] { return rows == 3; }});
  EXPECT_EQ(curve.columns.at("force").size(), 3);
  EXPECT_THAT(curve.stopped, HasSubstr("interrupted"));
  EXPECT_GT(curve.columns.at("force").back(), 0);
}

}  // namespace
}  // namespace heddle::test
