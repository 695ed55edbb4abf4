#include <fmt/core.h>

#include "geometry/shape.hpp"
#include "homogenize/seeded_cloths.hpp"
#include "homogenize/tows.hpp"
#include "physics/elasticity/moduli.hpp"
#include "physics/elasticity/solved_cell.hpp"

// A survey of the error estimate on seeded yarns, cords, cord layers, weaves and plates. Its
// constants were fitted on seeds below 5000, and never on those here. See is_thorough().

namespace heddle::test {
namespace {

Materials survey_materials() {
  Materials materials = stock();
  materials["pitch"] = make_material(
      "transversely-isotropic",
      {{"E_L", 420e3}, {"E_T", 6e3}, {"G_LT", 3.5e3}, {"nu_LT", 0.3}, {"nu_TT", 0.5}});
  materials["resin"] = isotropic(1500, 0.38);
  return materials;
}

struct SeededCell {
  std::string name;
  Geometry geometry;
  MeshOptions mesh;
  double tolerance;
  double finer;      ///< How many times as fine a mesh is afforded, to tell the true error.
  double order = 2;  ///< At which what that mesh still misses is added.
  Materials materials = survey_materials();
};

class CellLottery {
 public:
  explicit CellLottery(int seed) : seed_(seed), engine_(seed) {}

  SeededCell draw() {
    switch (seed_ % 5) {
      case 0:
        return {"yarn", yarn(any_ply()), {}, tolerance(0.0005, 0.01), 3};
      case 1:
        return {"cord", any_cord(4), {}, tolerance(0.003, 0.03), 3};
      case 2:
        return {"cord layer", any_layer(), {Model::plate}, tolerance(0.01, 0.1), 1.5};
      default:
        return any_cloth(seed_ % 5 == 3 ? Model::plate : Model::solid);
    }
  }

 private:
  double between(double low, double high) {
    return std::lerp(low, high, (engine_() >> 11) * 0x1p-53);
  }
  double tolerance(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  std::string one_of(const std::vector<std::string>& names) {
    return names[engine_() % names.size()];
  }

  /// The filaments at its surface lie at up to 35 degrees.
  YarnOptions any_ply() {
    YarnOptions ply{.material = one_of({"rayon", "pet", "tow"}), .radius = between(0.15, 0.3)};
    ply.twist = std::tan(between(10, 35) * degree) / (2 * std::numbers::pi * *ply.radius);
    return ply;
  }

  Geometry any_cord(int most_plies) {
    const YarnOptions ply = any_ply();
    const std::size_t plies = 2 + engine_() % (most_plies - 1);
    return cord({.plies = std::vector(plies, ply), .twist = -between(0.6, 1.1) * ply.twist});
  }

  Geometry any_layer() {
    const Geometry bare = any_cord(3);
    const double diameter = bare.summary().measures.at("diameter");
    return cord_layer(bare, {one_of({"rubber", "rubber", "soft"}), between(1.15, 1.9) * diameter,
                             between(1.3, 2) * diameter});
  }

  /// Such as `mesh = "auto"` takes to columns. In rubber they converge far more slowly.
  SeededCell any_cloth(Model model) {
    const std::string material = one_of({"pitch", "pitch", "tow", "pet"});
    const bool in_rubber = material != "pitch";
    WeaveOptions options = random_weave(static_cast<int>(engine_() % 1000000));
    options.pattern = named_pattern(engine_() % 8 == 0 ? "2/2 basket" : "plain");
    options.warp.tow.material = material;
    options.weft.tow.material = material;
    options.matrix = in_rubber ? "soft" : "resin";
    options.layers = 1;
    return {.name = in_rubber ? "cloth in rubber" : "cloth in resin",
            .geometry = weave(options),
            .mesh = {.as = model, .route = Route::conformal, .layout = SectionLayout::columns},
            .tolerance = in_rubber ? tolerance(0.15, 0.5) : tolerance(0.01, 0.05),
            .finer = 2,
            .order = 1.5};
  }

  int seed_;
  std::mt19937_64 engine_;
};

double true_error_of(const SeededCell& cell, const Homogenized& result) {
  const Shape& shape = Shape::of(cell.geometry);
  const MeshPlan last = plan_mesh(shape, result.meshes.back().mesh);
  constexpr std::size_t most_unknowns_to_double = 30000;  // or the factor takes gigabytes
  const bool is_large =
      last.route == Route::conformal && result.meshes.back().unknowns > most_unknowns_to_double;
  const double factor = is_large ? std::min(cell.finer, 1.5) : cell.finer;
  MeshPlan plan = refined(shape, last, factor);
  for (int k = 0; k < 3; ++k) plan.grid[k] = static_cast<int>(factor * last.grid[k]);
  const Materials materials = Tows(shape, cell.materials, {}).for_phases(shape);
  const CellRequest request{.phases = phases_of(shape.materials, materials), .tolerance = 2e-5};
  const Eigen::MatrixXd finer = solve_cell(shape, plan, request)->solution().stiffness;
  return difference_between(result.stiffness, finer) / (1 - std::pow(factor, -cell.order));
}

SeededCell cloth_on_voxels(int seed) {
  const SeededCloth cloth = seeded_cloth(seed);
  const bool is_plate = cloth.model == Model::plate;
  const bool is_given = Shape::of(cloth.geometry).makeup.tows.empty();
  return {
      .name = fmt::format("{} {}", is_given ? "given" : "pressed", is_plate ? "plate" : "weave"),
      .geometry = cloth.geometry,
      .mesh = {.as = cloth.model, .route = Route::voxel},
      .tolerance = is_plate ? 0.02 : 0.01,
      .finer = 2.5,
      .order = 1.5,
      .materials = cloth.materials};
}

/// The estimate over the true error.
double ratio_of(int seed, const SeededCell& cell) {
  const Homogenized result =
      homogenize(cell.geometry, cell.materials,
                 {.mesh = cell.mesh, .tolerance = cell.tolerance, .spread = false});
  const double estimate = result.error_estimate.value_or(0);
  const double error = true_error_of(cell, result);
  fmt::print("{} {:<16} {:>7} unknowns, estimate {:.2e}, error {:.2e}, ratio {:.2f}\n", seed,
             cell.name, result.meshes.back().unknowns, estimate, error, estimate / error);
  std::fflush(stdout);
  return estimate / error;
}

TEST(ErrorEstimate, OnUnseenCellsCoversTheErrorAndIsSharp) {
  std::vector<double> ratios;
  const int seeds = is_thorough() ? 50 : 10;  // twenty cells are the fewest that can show 95 %
  for (int seed = 5000; seed < 5000 + seeds; ++seed) {
    ratios.push_back(ratio_of(seed, cloth_on_voxels(seed)));
    ratios.push_back(ratio_of(seed, CellLottery(seed).draw()));
  }
  std::ranges::sort(ratios);
  EXPECT_GE(ratios[ratios.size() / 20], 1);
  EXPECT_LE(ratios[ratios.size() / 2], is_thorough() ? 2 : 3);
}

}  // namespace
}  // namespace heddle::test
