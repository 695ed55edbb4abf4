// The mesh error that a curve states, beside a far finer mesh. docs/validation.md has the outcome.
#include <gtest/gtest.h>

#include <atomic>

#include "accuracy/curve_distance.hpp"
#include "heddle/geometry/composite.hpp"
#include "heddle/geometry/weave.hpp"

namespace heddle::test {
namespace {

struct CurveCase {
  std::string name;
  Geometry cell;
  MeshOptions mesh;
  TestOptions test;
  double finer = 2.5;  ///< The reference, over the mesh that has the estimate.
};

Materials curve_materials() {
  return {{"aramid", make_material("filaments", {{"curve_strain", std::vector{0.01, 0.035}},
                                                 {"curve", std::vector{650., 2800.}}})},
          {"nylon", make_material("filaments", {{"curve_strain", std::vector{0.04, 0.12, 0.18}},
                                                {"curve", std::vector{120., 720., 900.}}})},
          {"rubber", make_material("neo-hooke", {{"G", 3.}, {"K", 150.}})},
          {"hard", make_material("neo-hooke", {{"G", 60.}, {"K", 200.}})},
          {"rayon", built_in_material("rayon-dry")},
          {"pc", built_in_material("pc-gf20")},
          {"glass", built_in_material("e-glass")}};
}

Geometry cord_of(const std::string& material, int plies, double twist) {
  const YarnOptions ply{material, 0.2, {.packing = 0.7}, twist};
  return cord({std::vector(plies, ply), -twist});
}

Geometry cloth_of(const std::string& material, double spacing) {
  const TowOptions tow{
      .material = material, .width = 0.7, .height = 0.16, .count = {.packing = 0.7}};
  return weave({.pattern = named_pattern("plain"),
                .warp = {tow, spacing},
                .weft = {tow, spacing},
                .matrix = "rubber",
                .crimp_balance = 0.45,
                .thickness = 0.55});
}

std::vector<CurveCase> curve_cases() {
  const Step to_break{.control = Control::until_break};
  const auto to = [](double strain) { return std::vector<Step>{{.value = strain}}; };
  const Geometry rods = fibre_array({.fibre = "hard", .matrix = "rubber", .fibre_fraction = 0.4});
  const Geometry glass = fibre_array({.fibre = "glass", .matrix = "pc", .fibre_fraction = 0.3});
  const MeshOptions voxels{.route = Route::voxel};
  const MeshOptions plate{.as = Model::plate};
  return {{"rayon yarn", yarn({"rayon", 0.2, {}, 0.4}), {}, {.steps = to(0.06), .rate = 0.01}},
          {"rods in shear", rods, {}, {.path = LoadPath::simple_shear, .steps = to(0.3)}},
          {"rods on voxels", rods, voxels, {.steps = to(0.2), .angle = 1.5708}},
          {"aramid cord", cord_of("aramid", 2, 0.3), {}, {.steps = {to_break}}},
          {"nylon cord of three", cord_of("nylon", 3, 0.32), {}, {.steps = {to_break}}},
          {"free cord", cord_of("nylon", 2, 0.25), {}, {.steps = to(0.08), .free_ends = true}},
          {"yielding matrix", glass, {}, {.steps = to(0.04), .rate = 1e-3, .angle = 1.5708}},
          {"layer of yarns",
           cord_layer(yarn({"nylon", 0.3, {.packing = 0.7}}), {"rubber", 0.9, 1}),
           plate,
           {.steps = to(0.15), .angle = 0.6}},
          {"biaxial cloth",
           cloth_of("nylon", 0.85),
           plate,
           {.path = LoadPath::biaxial,
            .steps = {{.control = Control::force, .value = 8}},
            .ratio = 0.6},
           2.3},
          {"cloth on the bias",
           cloth_of("aramid", 1),
           plate,
           {.steps = to(0.06), .angle = 0.7854},
           2.3}};
}

MeshOptions finer_than(MeshOptions mesh, double factor) {
  if (mesh.element_size) *mesh.element_size /= factor;
  if (!mesh.grid) return mesh;
  for (int& voxels : *mesh.grid) voxels = voxels == 1 ? 1 : static_cast<int>(factor * voxels);
  return mesh;
}

TEST(CurveEstimate, CoversAFarFinerMesh) {
  const bool thorough = std::getenv("HEDDLE_THOROUGH") != nullptr;
  const Materials materials = curve_materials();
  std::vector<CurveCase> cases = curve_cases();
  if (!thorough) cases.erase(cases.begin() + 4, cases.end());
  int missed = 0;
  for (const CurveCase& one : cases) {
    const MeshOptions start =
        homogenize(one.cell, materials, {.mesh = one.mesh, .tolerance = 0.3, .spread = false})
            .meshes.front()
            .mesh;
    const ConvergedTest found =
        converged_test(one.cell, materials, start, one.test, {.spread = false});
    const Curve truth = run_test(one.cell, materials, finer_than(found.mesh, one.finer), one.test);
    ASSERT_EQ(found.curve.stopped + truth.stopped, "") << one.name;
    const double error = distance_between(found.curve, truth, one.test.path);
    const double estimate = found.curve.error_estimate.value();
    std::cout << one.name << ": error " << 100 * error << " %, estimate " << 100 * estimate << " %"
              << std::endl;
    if (estimate < error) ++missed;
  }
  EXPECT_LE(missed, thorough ? 1 : 0);
}

TEST(CurveEstimate, RefinesToItsTolerance) {
  const Geometry cell = cord_of("aramid", 2, 0.3);
  const Materials materials = curve_materials();
  const TestOptions test{.steps = {{.control = Control::until_break}}};
  const ConvergedTest rough = converged_test(cell, materials, {}, test, {.spread = false});
  const double tolerance = rough.curve.error_estimate.value() / 2;
  const ConvergedTest fine = converged_test(cell, materials, {}, test, {tolerance, false});
  EXPECT_LE(fine.curve.error_estimate.value(), tolerance);
  EXPECT_GT(fine.unknowns, rough.unknowns);
}

/// Linear, but it refuses all strain on the first meshes. A mesh starts from the unloaded state.
class RefusingLaw final : public Law {
 public:
  explicit RefusingLaw(int meshes) : meshes_(meshes) {}
  Kinematics kinematics() const override { return Kinematics::small_strain; }
  bool update(const Increment& increment, std::span<const double> /*before*/,
              std::span<double> /*after*/, Response& response) const override {
    response = {increment.strain, Matrix6::Identity()};
    if (increment.strain.isZero(0)) {
      if (has_refused_.exchange(false)) --meshes_;
      return true;
    }
    if (meshes_ > 0) has_refused_ = true;
    return meshes_ <= 0;
  }

 private:
  mutable std::atomic<int> meshes_;
  mutable std::atomic<bool> has_refused_ = false;
};

TEST(CurveEstimate, TriesOneFinerMeshIfTheCoarsestStops) {
  const auto curve_after_refusals = [](int meshes) {
    const Material material{std::make_shared<RefusingLaw>(meshes)};
    return converged_test(fibre_array({"a", "b", 0.4}), {{"a", material}, {"b", material}},
                          {.route = Route::conformal},
                          {.path = LoadPath::confined, .steps = {{.value = 0.01}}}, {0.1, false})
        .curve;
  };
  const Curve finished = curve_after_refusals(1);
  ASSERT_EQ(finished.stopped, "");
  EXPECT_NEAR(finished.columns.at("stress").back(), 0.01, 1e-6);
  EXPECT_NE(curve_after_refusals(2).stopped, "");
}

}  // namespace
}  // namespace heddle::test
