#include "core/linear_algebra.hpp"
#include "geometry/shape.hpp"
#include "heddle/geometry/data_sheet.hpp"
#include "homogenize/fixtures.hpp"
#include "homogenize/tows.hpp"
#include "meshing/primitive_cell.hpp"
#include "physics/elasticity/solved_cell.hpp"

// A weave that is solved on its primitive cell must give what its whole repeat gives.

namespace heddle::test {
namespace {

struct RepeatingCloth {
  std::string name;
  Geometry geometry;
  Model model;
  Grid grid;
  int copies;  ///< Of the primitive cell in the repeat.
};

Geometry cloth_of_tows(const std::string& pattern, double shear = 0) {
  WeaveOptions options = benchmark_weave();
  options.pattern = named_pattern(pattern);
  options.shear = shear;
  options.weft.spacing *= 1.1;
  return weave(options);
}

Geometry nested_ply(const std::string& pattern) {
  const SheetYarn yarn{"glass", 2.55e-9, 1};
  return woven_ply({.pattern = named_pattern(pattern),
                    .warp = yarn,
                    .weft = yarn,
                    .matrix = "epoxy",
                    .thickness = 0.2,
                    .fibre_fraction = 0.5});
}

std::vector<RepeatingCloth> repeating_cloths() {
  return {{"plain, odd strips", cloth_of_tows("plain"), Model::solid, {14, 10, 7}, 2},
          {"twill, plate", cloth_of_tows("2/1 twill"), Model::plate, {15, 12, 5}, 3},
          {"sheared satin", cloth_of_tows("5HS", 12 * degree), Model::solid, {20, 15, 6}, 5},
          {"off the pattern", cloth_of_tows("2/1 twill"), Model::solid, {14, 13, 6}, 1},
          {"nested plain", nested_ply("plain"), Model::solid, {12, 12, 10}, 4},
          {"nested satin", nested_ply("8HS"), Model::solid, {32, 32, 8}, 16}};
}

TEST(PrimitiveCell, GivesWhatTheWholeRepeatGives) {
  for (const RepeatingCloth& cloth : repeating_cloths()) {
    SCOPED_TRACE(cloth.name);
    const Shape& shape = Shape::of(cloth.geometry);
    const MeshPlan plan = plan_mesh(shape, {.as = cloth.model, .grid = cloth.grid});
    const Materials materials = Tows(shape, stock(), {}).for_phases(shape);
    CellRequest request{.phases = phases_of(shape.materials, materials), .thermal = true};
    request.phases[0].expansion = 1e-4 * Vector6(1, 1, 1, 0, 0, 0);
    const CellSolution part = solve_cell(shape, plan, request)->solution();
    request.fields = true;  // which show the whole repeat
    const CellSolution whole = solve_cell(shape, plan, request)->solution();
    EXPECT_EQ(whole.unknowns, cloth.copies * part.unknowns);
    EXPECT_LT(distance(part.stiffness, whole.stiffness), 2e-4);
    EXPECT_TRUE(part.thermal_stress.isApprox(whole.thermal_stress, 1e-3));
  }
}

TEST(PrimitiveCell, GivesAPlateItsTransverseShear) {
  HomogenizeOptions options{.mesh = {.as = Model::plate, .grid = Grid{15, 12, 7}}};
  const Geometry twill = cloth_of_tows("2/1 twill");
  const Homogenized part = homogenize(twill, stock(), options);
  options.fields = true;
  const Homogenized whole = homogenize(twill, stock(), options);
  EXPECT_LT(distance(part.transverse_shear.value(), whole.transverse_shear.value()), 1e-3);
}

TEST(OrthotropicVoxels, GiveWhatTheGeneralKernelGives) {
  const Geometry cube = cube_image(9, {{0, "epoxy"}, {1, "tow"}},
                                   [](const Vector3& at) { return radius_of(at) < 0.4 ? 1 : 0; });
  const Shape& shape = Shape::of(cube);
  const MeshPlan plan = plan_mesh(shape, {.element = VoxelElement::hex8});
  CellRequest request{.phases = phases_of(shape.materials, stock())};
  const Eigen::MatrixXd orthotropic = solve_cell(shape, plan, request)->solution().stiffness;
  for (Phase& phase : request.phases) phase = phase.turned(rotation_about(2, 1e-6));
  EXPECT_LT(distance(solve_cell(shape, plan, request)->solution().stiffness, orthotropic), 2e-5);
}

}  // namespace
}  // namespace heddle::test
