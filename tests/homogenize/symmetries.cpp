#include "core/linear_algebra.hpp"
#include "homogenize/fixtures.hpp"
#include "meshing/conformal_mesh.hpp"
#include "meshing/symmetry.hpp"
#include "physics/elasticity/conformal_cell.hpp"

// A cell that is solved on its fundamental domain must give what its whole mesh gives.

namespace heddle::test {
namespace {

struct SymmetricCell {
  std::string name;
  Geometry geometry;
  MeshOptions mesh;
  int symmetries;  ///< Independent ones, of the mesh with its fibres.
};

Geometry plain_cloth(double shear, double twist) {
  WeaveOptions options = benchmark_weave();
  options.shear = shear;
  options.warp.tow.twist = twist;
  return weave(options);
}

std::vector<SymmetricCell> symmetric_cells() {
  const auto columns = [](Model model) {
    return MeshOptions{.as = model,
                       .route = Route::conformal,
                       .element_size = 0.4,
                       .layout = SectionLayout::columns};
  };
  const auto layer = [](int plies) {
    return cord_layer(twisted_cord("tow", plies, 300), {"soft", 1.2, 1.3});
  };
  const MeshOptions polar{.as = Model::plate, .element_size = 0.14};
  return {{"plate", plain_cloth(0, 0), columns(Model::plate), 4},
          {"solid", plain_cloth(0, 0), columns(Model::solid), 4},
          {"sheared", plain_cloth(10 * degree, 0), columns(Model::plate), 3},
          {"twisted yarns", plain_cloth(0, 0.1), columns(Model::plate), 3},
          {"two plies", layer(2), polar, 2},
          {"three plies", layer(3), polar, 2},
          {"slice", laminate({{"glass", 1}, {"epoxy", 1}}), {.element_size = 0.5}, 0}};
}

Mesh mesh_of_cell(const SymmetricCell& cell) {
  const Shape& shape = Shape::of(cell.geometry);
  return conformal_mesh(shape, plan_mesh(shape, cell.mesh), {});
}

TEST(Symmetry, AllAreFoundThatKeepTheFibres) {
  const MaterialSymmetry keeps_fibre = [](int /*phase*/, const Matrix3& turn) {
    return std::abs(turn(0, 0)) > 1 - 1e-12;
  };
  for (const SymmetricCell& cell : symmetric_cells())
    EXPECT_EQ(symmetries_of(mesh_of_cell(cell), keeps_fibre).size(), cell.symmetries) << cell.name;
}

/// One node is moved so far that no symmetry is left, but too little to matter.
void expect_as_on_whole_mesh(Mesh mesh, const CellRequest& request) {
  const auto folded = solve_on_conformal_mesh(mesh, request);
  const Vector3 anywhere = mesh.origin + mesh.lattice * Vector3(0.37, 0.41, 0.67);
  const auto apart = [&](const Vector3& node) { return (node - anywhere).norm(); };
  *std::ranges::min_element(mesh.nodes, {}, apart) += 1e-7 * Vector3(1, 2, 3);
  ASSERT_TRUE(symmetries_of(mesh, [](int, const Matrix3&) { return true; }).empty());
  const auto whole = solve_on_conformal_mesh(mesh, request);
  EXPECT_LT(distance(folded->solution().stiffness, whole->solution().stiffness), 1e-5);
  EXPECT_TRUE(folded->solution().thermal_stress.isApprox(whole->solution().thermal_stress, 1e-5));
  const Vector6 amplitudes(1, 2, 3, 4, 5, 6);
  EXPECT_TRUE(folded->local_fields(amplitudes, 1e4)
                  .stress.isApprox(whole->local_fields(amplitudes, 1e4).stress, 1e-4));
  const CellLoad of_all_parities{.body_force = VectorField::Random(3, whole->points().size())};
  EXPECT_TRUE(folded->solve(of_all_parities)
                  .fluctuation.isApprox(whole->solve(of_all_parities).fluctuation, 1e-4));
}

CellRequest thermal_request(const Geometry& geometry) {
  CellRequest request{.phases = phases_of(Shape::of(geometry).materials, stock()), .thermal = true};
  request.phases[0].expansion = 1e-4 * Vector6(1, 1, 1, 0, 0, 0);
  return request;
}

TEST(Symmetry, TheFundamentalDomainGivesWhatTheWholeMeshGives) {
  for (const SymmetricCell& cell : symmetric_cells()) {
    if (cell.symmetries == 0) continue;
    SCOPED_TRACE(cell.name);
    expect_as_on_whole_mesh(mesh_of_cell(cell), thermal_request(cell.geometry));
  }
}

TEST(Symmetry, ThatAMaterialLacksIsNotUsed) {
  const SymmetricCell cell = symmetric_cells()[0];
  CellRequest skew_stiffness = thermal_request(cell.geometry);
  skew_stiffness.phases[0] = skew_stiffness.phases[1].turned(rotation_about(2, 0.4));
  expect_as_on_whole_mesh(mesh_of_cell(cell), skew_stiffness);
  CellRequest skew_expansion = thermal_request(cell.geometry);
  skew_expansion.phases[0].expansion[5] = 1e-4;
  expect_as_on_whole_mesh(mesh_of_cell(cell), skew_expansion);
}

}  // namespace
}  // namespace heddle::test
