#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp_Explorer.hxx>
#include <cstring>

#include "geometry/cells.hpp"
#include "support/folder.hpp"

namespace heddle::test {
namespace {

void expect_step(const Geometry& cell, int solids, double volume) {
  const Folder folder;
  STEPControl_Reader reader;
  ASSERT_EQ(reader.ReadFile(folder.write("cell.step", step_file(cell)).c_str()), IFSelect_RetDone);
  reader.TransferRoots();
  double total = 0;
  for (TopExp_Explorer solid(reader.OneShape(), TopAbs_SOLID); solid.More(); solid.Next()) {
    EXPECT_TRUE(BRepCheck_Analyzer(solid.Current()).IsValid());
    GProp_GProps properties;
    BRepGProp::VolumeProperties(solid.Current(), properties, 1e-4);
    total += properties.Mass();
    --solids;
  }
  EXPECT_EQ(solids, 0);
  EXPECT_THAT(total, Within(0.003, volume));
}

/// By the divergence theorem, which holds only for closed surfaces that face outward.
void expect_stl(const Geometry& cell, double volume) {
  const std::string bytes = stl_file(cell);
  std::uint32_t count = 0;
  std::memcpy(&count, &bytes[80], 4);
  ASSERT_EQ(bytes.size(), 84 + 50 * count);
  double total = 0;
  for (std::size_t at = 84; at < bytes.size(); at += 50) {
    std::array<float, 12> p{};  // the normal, then three corners
    std::memcpy(p.data(), &bytes[at], sizeof p);
    const double shadow = ((p[6] - p[3]) * (p[10] - p[4]) - (p[9] - p[3]) * (p[7] - p[4])) / 2;
    total += shadow * (p[5] + p[8] + p[11]) / 3;
  }
  EXPECT_THAT(total, Within(0.01, volume));
}

void expect_solids(const Geometry& cell, int solids, double volume) {
  expect_step(cell, solids, volume);
  expect_stl(cell, volume);
}

TEST(Export, AnOpenWeaveAndAPressedOne) {
  WeaveOptions lenticular = woven("plain", 0.8, 0.1, 0.02);
  lenticular.warp.tow.section = SectionShape::lenticular;
  for (const Geometry& cell : {weave(lenticular), weave(woven("plain", 1, 0.3))}) {
    expect_solids(cell, 4, volume_of(cell, "warp") + volume_of(cell, "weft"));
  }
}

TEST(Export, AShearedTwillWithAGap) {
  WeaveOptions options = woven("2/1 twill", 0.8, 0.2, 0.02);
  options.shear = 0.5;
  const Geometry cell = weave(options);
  expect_solids(cell, 6, volume_of(cell, "warp") + volume_of(cell, "weft"));
}

TEST(Export, YarnsAndCords) {
  expect_solids(yarn({"rayon", 0.2, {}, 0.4}), 1, pi * 0.04 * 0.4);
  for (const CordSection section : {CordSection::compact, CordSection::round}) {
    for (const std::size_t plies : {2, 3}) {
      const Geometry cell = cord({{plies, {"rayon", 0.2}}, -0.4, section});
      const double take_up = 1 / (1 - cell.summary().measures.at("twist_contraction"));
      expect_solids(cell, plies, plies * pi * 0.04 * cell.summary().size.x() * take_up);
    }
  }
}

TEST(Export, FibresOfAFewMicrometres) {
  expect_solids(fibre_array({"carbon", "resin", 0.6, Packing::hexagonal, 0.005}), 2,
                2 * pi / 4 * std::pow(0.005, 3));
  const Geometry chopped =
      short_fibres({"glass", "resin", 0.125, 20, FibreSection::square, 0.01, 4});
  expect_solids(chopped, 8, 8 * 20e-6);
}

}  // namespace
}  // namespace heddle::test
