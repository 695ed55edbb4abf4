#include <fmt/core.h>

#include <Eigen/Geometry>
#include <numeric>

#include "meshing/conformal_mesh.hpp"
#include "meshing/voxel_mesh.hpp"
#include "support/cells.hpp"
#include "support/expect.hpp"

namespace heddle::test {
namespace {

using testing::HasSubstr;

Mesh conformal(const Geometry& geometry, std::optional<double> size = {}) {
  return conformal_mesh(
      Shape::of(geometry),
      plan_mesh(Shape::of(geometry), {.route = Route::conformal, .element_size = size}));
}

/// Fails the test if a Jacobian is not positive.
double fraction_of(const Mesh& mesh, const std::string& material) {
  double volume = 0;
  double least = INFINITY;
  for (int element = 0; element < mesh.elements(); ++element) {
    const Eigen::Matrix3Xd nodes = mesh.coordinates_of(element);
    for (const GaussPoint& point : reference_element(mesh.type).points) {
      const double jacobian = Matrix3(nodes.lazyProduct(point.gradients.transpose())).determinant();
      least = std::min(least, jacobian);
      if (mesh.materials[mesh.phases[element]] == material) volume += point.weight * jacobian;
    }
  }
  EXPECT_GT(least, 0);
  return volume / mesh.lattice.determinant();
}

void expect_periodic(const Mesh& mesh) {
  const Matrix3 inverse = mesh.lattice.inverse();
  for (std::size_t node = 0; node < mesh.nodes.size(); ++node) {
    Vector3 place = inverse * (mesh.nodes[node] - mesh.origin);
    for (double& x : place) x = x > 1 - 1e-9 ? 0 : x;
    ASSERT_LT((inverse * (mesh.nodes[mesh.masters[node]] - mesh.origin) - place).norm(), 1e-9);
  }
  EXPECT_EQ(count_parts(mesh), 1);
}

TEST(ConformalMesh, FillsAWeavePeriodically) {
  const Mesh mesh = conformal(weave(benchmark_weave()), 0.12);
  EXPECT_EQ(mesh.type, ElementType::tet10);
  expect_periodic(mesh);
  EXPECT_THAT(fraction_of(mesh, "tow"), Within(0.01, 0.5282));
  EXPECT_NEAR(fraction_of(mesh, "tow") + fraction_of(mesh, "epoxy"), 1, 1e-9);
}

TEST(ConformalMesh, MatchesWhereFibresCrossEdgesAndCorners) {
  for (const Packing packing : {Packing::square, Packing::hexagonal, Packing::random}) {
    const Mesh mesh = conformal(fibre_array({"glass", "epoxy", 0.6, packing}));
    EXPECT_EQ(mesh.type, ElementType::hex20);
    expect_periodic(mesh);
    EXPECT_THAT(fraction_of(mesh, "glass"), Within(2e-3, 0.6));
  }
}

TEST(ConformalMesh, HalfTheSizeGivesAboutEightTimesTheElements) {
  const Geometry layer =
      cord_layer(twisted_cord("rayon", 2, 480), {.matrix = "rubber", .spacing = 1, .thickness = 1});
  EXPECT_THAT(1.0 * conformal(layer, 0.02).elements() / conformal(layer, 0.04).elements(),
              Within(0.25, 8));
}

TEST(ConformalMesh, GivesEachGaussPointItsHelix) {
  const Geometry twisted = yarn({.material = "rayon", .radius = 0.2, .twist = 0.5});
  for (const SectionLayout layout :
       {SectionLayout::polar, SectionLayout::orthogonal, SectionLayout::unstructured}) {
    const Mesh mesh =
        conformal_mesh(Shape::of(twisted), plan_mesh(Shape::of(twisted), {.layout = layout}));
    EXPECT_THAT(fraction_of(mesh, "rayon"), Within(2e-3, std::numbers::pi / 4));
    for (std::size_t i = 0; i < mesh.axes.size(); ++i) {
      const Vector3 at =
          mesh.coordinates_of(i / 8) * reference_element(mesh.type).points[i % 8].values;
      const Vector3 helix(1, -std::numbers::pi * at.z(), std::numbers::pi * at.y());
      ASSERT_LT((mesh.axes[i].col(0) - helix.normalized()).norm(), 1e-9);
    }
  }
}

TEST(ConformalMesh, OffersVoxelsWhereAFaceGrazesOrCutsAYarn) {
  const TowOptions tow{.material = "tow", .width = 0.6, .height = 0.2};
  for (const double y : {0.0, 0.299, 0.3}) {
    const Geometry cell = free_yarns(
        {.size = {1, 1, 0.4}, .yarns = {{tow, {{0, y, 0.2}, {1, y, 0.2}}}}, .matrix = "epoxy"});
    EXPECT_THAT(refusal([&] { conformal(cell); }), HasSubstr("mesh = \"voxel\""));
  }
  WeaveOptions bare = benchmark_weave();
  bare.cover = 0;
  bare.layers = 2;
  EXPECT_THAT(refusal([&] { conformal(weave(bare)); }), HasSubstr("mesh = \"voxel\""));
}

TEST(ConformalMesh, PutsOnePlyOfTouchingYarnsInColumns) {
  int failures = 0;
  for (int seed = 0; seed < (is_thorough() ? 120 : 8); seed += 2) {
    SCOPED_TRACE(seed);
    WeaveOptions options = random_weave(seed);
    options.layers = 1;
    options.offsets.clear();
    options.nesting = 0;
    const Geometry cell = weave(options);
    try {
      const Mesh mesh = conformal(cell);
      EXPECT_EQ(mesh.type, ElementType::hex20);
      EXPECT_NEAR(fraction_of(mesh, "tow"), cell.summary().fractions.at("tow"), 0.01);
    } catch (const ComputationError& error) {
      EXPECT_THAT(error.what(), HasSubstr("mesh = \"voxel\""));
      ++failures;
    }
  }
  EXPECT_LE(failures, is_thorough() ? 1 : 0);
}

TEST(ConformalMesh, MeshesRandomWeavesWithAGap) {
  int failures = 0;
  const int count = is_thorough() ? 100 : 2;
  for (int seed = 1; seed < 2 * count; seed += 2) {
    SCOPED_TRACE(seed);
    try {
      const Geometry cell = weave(random_weave(seed));
      const Mesh mesh = conformal(cell);
      fmt::print("seed {}: {} elements\n", seed, mesh.elements());
      std::fflush(stdout);
      EXPECT_NEAR(fraction_of(mesh, "tow"), cell.summary().fractions.at("tow"), 0.015);
    } catch (const std::runtime_error& error) {
      fmt::print("seed {}: {}\n", seed, error.what());
      EXPECT_THAT(error.what(), HasSubstr("mesh = \"voxel\""));
      ++failures;
    }
  }
  EXPECT_LE(failures, 0.05 * count);
}

TEST(VoxelMesh, LaminatesHoldTheYarnsVolumeOnACoarseGrid) {
  const Geometry cell = weave(benchmark_weave());
  const VoxelMesh mesh =
      voxel_mesh(Shape::of(cell), plan_mesh(Shape::of(cell), {.grid = {{24, 24, 9}}}));
  double tow = 0;
  for (const std::uint32_t voxel : mesh.voxels) {
    const Filling& filling = mesh.fillings[voxel];
    for (const Layer& layer : std::span(filling.layers).first(filling.count)) {
      if (mesh.materials[layer.phase] == "tow") tow += layer.fraction;
    }
  }
  EXPECT_THAT(tow / mesh.voxels.size(), Within(0.005, 0.5282));
}

TEST(VoxelMesh, APlaneCutsABoxAsGeometrySays) {
  EXPECT_NEAR(share_behind_plane(0.25, {1, 0, 0}), 0.75, 1e-6);
  EXPECT_NEAR(share_behind_plane(-0.5, {1, 1, 0}), 1.0 / 8, 1e-6);
  EXPECT_NEAR(share_behind_plane(-0.5, {1, 1, 1}), 1.0 / 6, 1e-12);
}

TEST(MeshPlan, RefusesYarnsThatNothingJoins) {
  WeaveOptions dry = benchmark_weave();
  dry.matrix = void_material;
  EXPECT_THAT(refusal([&] { plan_mesh(Shape::of(weave(dry)), {}); }),
              HasSubstr("nothing carries the load"));
}

}  // namespace
}  // namespace heddle::test
