#include <random>
#include <set>

#include "geometry/cells.hpp"
#include "yarns/contact.hpp"
#include "yarns/placement.hpp"

namespace heddle::test {
namespace {

/// Arc length over chord of z = amplitude cos(pi x), from the complete elliptic integral.
double cosine_take_up(double amplitude) {
  const double slope = pi * amplitude;
  const double secant = std::hypot(1.0, slope);
  return 2 / pi * secant * std::comp_ellint_2(slope / secant);
}

std::string refused(const WeaveOptions& options) {
  return refusal([&] { weave(options); });
}

TEST(Patterns, ByName) {
  EXPECT_EQ(named_pattern("Plain Weave"), (Pattern{"x.", ".x"}));
  EXPECT_EQ(named_pattern("2/1 twill"), (Pattern{"xx.", ".xx", "x.x"}));
  EXPECT_EQ(named_pattern("Twill 2x2"), (Pattern{"xx..", ".xx.", "..xx", "x..x"}));
  EXPECT_EQ(named_pattern("basket"), (Pattern{"xx..", "xx..", "..xx", "..xx"}));
  EXPECT_EQ(named_pattern("5HS"), (Pattern{".xxxx", "xx.xx", "xxxx.", "x.xxx", "xxx.x"}));
  EXPECT_THAT(refusal([] { named_pattern("herringbone"); }), HasSubstr("'herringbone' is unknown"));
  EXPECT_THAT(refusal([] { named_pattern("100/100 twill"); }), HasSubstr("2 to 128 yarns"));
}

TEST(Patterns, ASatinBindsEachYarnOnceAndNeverBesideTheLastBinding) {
  for (int shafts = 5; shafts <= 16; ++shafts) {
    const Pattern satin = named_pattern(std::to_string(shafts) + "-harness satin");
    std::set<std::size_t> bound;
    for (int pick = 0; pick < shafts; ++pick) {
      EXPECT_EQ(std::ranges::count(satin[pick], '.'), 1);
      bound.insert(satin[pick].find('.'));
      const auto move =
          (satin[(pick + 1) % shafts].find('.') + shafts - satin[pick].find('.')) % shafts;
      EXPECT_TRUE(move > 1 && move < shafts - 1) << shafts;
    }
    EXPECT_EQ(bound.size(), shafts);
  }
}

TEST(Patterns, RowsArePicksAlongXAndColumnsAreEndsAlongY) {
  WeaveOptions options = woven("plain", 0.6, 0.1, 0.02);
  options.pattern = {"X x . x x .", ".xx.xx", "x..x..", "..x..x"};
  const Geometry cell = weave(options);
  const Pattern repeat{"xx.", ".xx", "x..", "..x"};
  ASSERT_EQ(cell.summary().pattern, repeat);
  for (int pick = 0; pick < 4; ++pick) {
    for (int end = 0; end < 3; ++end) {
      EXPECT_EQ(cell.at({pick + 0.5, end + 0.5, 0.18}).material,
                repeat[pick][end] == 'x' ? "warp" : "weft");
    }
  }
}

TEST(Patterns, ADraftThatFallsApartNamesItsLooseYarns) {
  WeaveOptions options = woven("plain", 0.6, 0.1);
  options.pattern = {"x.x", ".xx"};
  EXPECT_THAT(refused(options), HasSubstr("one cloth: end 3 would be loose"));
  options.pattern = {"x.xx", ".xxx", "..x.", "...x"};  // a double cloth: each yarn is interlaced
  EXPECT_THAT(refused(options),
              testing::ContainsRegex("ends (1, 2 and picks 1, 2|3, 4 and picks 3, 4)"));
  options.pattern = {"x.", ".x."};
  EXPECT_THAT(refused(options), HasSubstr("row 2 has 3 ends"));
}

/// One straight yarn along x in a cell of 1 x 2 x 1 mm.
Geometry straight(const TowOptions& tow) {
  return free_yarns({{1, 2, 1}, {{tow, {{0, 1, 0.5}, {1, 1, 0.5}}}}, "resin"});
}

TEST(Sections, HaveTheAreasOfTheirClosedForms) {
  const double w = 1.6;
  const double h = 0.5;
  const double radius = (w * w + h * h) / (4 * h);
  const double angle = 2 * std::asin(w / 2 / radius);
  for (const auto& [shape, power, area] :
       std::vector<std::tuple<SectionShape, std::optional<double>, double>>{
           {SectionShape::ellipse, {}, pi / 4 * w * h},
           {SectionShape::lenticular, {}, radius * radius * (angle - std::sin(angle))},
           {SectionShape::power_ellipse, 0.5, w * h / 2 * std::beta(1.25, 0.5)}}) {
    const Geometry cell = straight({"tow", shape, w, h, {}, power});
    EXPECT_THAT(volume_of(cell, "tow"), Within(5e-4, area));
    EXPECT_THAT(sampled_volumes(cell, 20000)["tow"], Within(5e-3, area));
    const YarnCount count{area * 1.8e-9 * 0.7, 1.8e-9, 0.7};
    const Geometry counted = straight({"tow", shape, w, {}, count, power});
    EXPECT_EQ(counted.at({0.5, 1, 0.5 + 0.499 * h}).material, "tow");
    EXPECT_EQ(counted.at({0.5, 1, 0.5 + 0.501 * h}).material, "resin");
  }
}

TEST(Sections, ATwistedRoundTowHasCoaxialHelices) {
  const Geometry cell = straight({.material = "tow", .width = 0.8, .height = 0.8, .twist = 0.3});
  const double turning = 2 * pi * 0.3;
  EXPECT_LT(misalignment(cell, {0.2, 1.3, 0.6}, {1, -0.1 * turning, 0.3 * turning}), 0.01);
}

TEST(Weaves, APlainWeaveHasTheMeasuresOfACosinePath) {
  WeaveOptions options = woven("plain", 0.8, 0.1, 0.02);
  options.warp.tow.count = options.weft.tow.count = {.fibre_density = 1.8e-9, .packing = 0.7};
  const Geometry cell = weave(options);
  const double take_up = cosine_take_up(0.06);
  const double fraction = 2 * take_up * pi / 4 * 0.08 / 0.24;
  EXPECT_TRUE(cell.summary().size.isApprox(Vector3(2, 2, 0.24)));
  EXPECT_THAT(measure(cell, "warp_crimp"), Within(2e-3, take_up - 1));
  EXPECT_THAT(measure(cell, "cover_factor"), Within(1e-9, 0.96));
  EXPECT_THAT(measure(cell, "fibre_fraction"), Within(1e-3, 0.7 * fraction));
  EXPECT_THAT(measure(cell, "areal_weight"), Within(1e-3, 0.7 * fraction * 0.24 * 1.8e-9));
  EXPECT_THAT(1 - cell.summary().fractions.at("resin"), Within(1e-3, fraction));
  EXPECT_LT(misalignment(cell, {1, 0.5, 0.12}, {1, 0, -0.06 * pi}), 1e-6);
}

void expect_whole_yarns(const WeaveOptions& options) {
  const Geometry cell = weave(options);
  const Pattern& pattern = cell.summary().pattern;
  const double crossings = 1.0 * options.layers * pattern.size() * pattern[0].size();
  const auto asked = [&](const WovenYarn& yarn, const WovenYarn& other, const std::string& name) {
    return crossings * other.spacing * (1 + measure(cell, name + "_crimp")) * pi / 4 *
           *yarn.tow.width * *yarn.tow.height;
  };
  auto volumes = sampled_volumes(cell);
  EXPECT_THAT(volumes["warp"], Within(0.005, asked(options.warp, options.weft, "warp")));
  EXPECT_THAT(volumes["weft"], Within(0.005, asked(options.weft, options.warp, "weft")));
  EXPECT_EQ(cell.summary().overlap, 0);
}

TEST(Weaves, TightYarnsKeepTheirVolumeAndDoNotOverlap) {
  expect_whole_yarns(woven("plain", 1, 0.3));
  expect_whole_yarns(woven("2/2 twill", 0.98, 0.25));
}

TEST(Weaves, SoDoShearedAndNestedOnes) {
  WeaveOptions options = woven("plain", 0.8, 0.15);
  options.shear = pi / 6;
  expect_whole_yarns(options);
  options = woven("plain", 0.8, 0.2);
  options.layers = 2;
  options.offsets = {{0, 0}, {0.5, 0.5}};
  options.nesting = 0.08;
  expect_whole_yarns(options);
}

TEST(Weaves, SoDoSeededRandomOnes) {
  std::mt19937 engine(4);
  const auto between = [&](double low, double high) {
    return std::lerp(low, high, engine() / 0x1p32);
  };
  for (const char* pattern : {"plain", "2/1 twill", "basket", "crowfoot"}) {
    WeaveOptions options = woven(pattern, between(0.7, 1), between(0.1, 0.25));
    options.weft.spacing = between(0.8, 1.3);
    options.weft.tow.width = options.weft.spacing * between(0.7, 0.95);
    options.crimp_balance = between(0.3, 0.7);
    SCOPED_TRACE(pattern);
    expect_whole_yarns(options);
  }
}

TEST(Weaves, AThinYarnGoesRoundAThickOneAndNotThroughItsShoulders) {
  WeaveOptions options = woven("plain", 0.95, 0.35);
  options.weft.tow = {.material = "weft", .width = 0.4, .height = 0.03};
  const Geometry cell = weave(options);
  EXPECT_EQ(cell.summary().overlap, 0);
  for (const double y : {0.7, 0.8, 0.9}) {
    int step = 0;  // down from the top
    while (step < 200 && cell.at({1.5, y, 0.41 - 0.001 * step}).material == "resin") ++step;
    EXPECT_EQ(cell.at({1.5, y, 0.41 - 0.001 * step}).material, "weft") << y;
  }
}

TEST(FreeYarns, AThickOneThatIsSlitByAThinOneKeepsItsVolumeAndGetsAWarning) {
  const FreeYarnsOptions options{
      {2, 2, 1},
      {{{.material = "thick", .width = 1, .height = 0.6}, {{0, 1, 0.5}, {2, 1, 0.5}}},
       {{.material = "thin", .width = 0.6, .height = 0.04}, {{1, 0, 0.68}, {1, 2, 0.68}}}},
      "resin"};
  const Geometry cell = free_yarns(options);
  EXPECT_THAT(cell.summary().warnings, testing::Contains(HasSubstr("cuts into a thicker one")));
  EXPECT_THAT(sampled_volumes(cell)["thick"], Within(0.005, 2 * pi / 4 * 0.6));
}

TEST(Weaves, TheOverlapCheckSeesAYarnThatIsPushedIntoAnother) {
  Placement placed = place(*Shape::of(weave(woven("plain", 0.8, 0.2))).textile, "");
  Solids& solids = placed.shape.solids();
  for (Sheet& side : solids.bodies[0].sides) {
    side = [side](double s, double t) -> Vector3 { return side(s, t) - Vector3(0, 0, 0.03); };
  }
  const Rivals rivals(solids, placed.yarns);
  EXPECT_THAT(deepest_overlap(rivals, solids.bodies, likeness_of(rivals).models),
              Within(0.3, 0.03));
}

TEST(Weaves, PartsOfOneKindLoseTheSameVolume) {
  WeaveOptions options = woven("6-harness satin", 0.95, 0.3);  // no yarn is another's twin
  options.shear = 0.2;
  const Placement placed = place(*Shape::of(weave(options)).textile, "");
  for (const auto& yarn : placed.yarns) yarn->swell = 1;
  const Rivals rivals(placed.shape.solids(), placed.yarns);
  const Likeness likeness = likeness_of(rivals);
  const auto kept_by = [&](const YarnPart& part) {
    const Quadrature one_ring_each{placed.yarns[part.yarn]->parts(), false};
    return ring_of(rivals, part.yarn, part.part, one_ring_each).remainder().volume;
  };
  const std::vector<YarnPart> parts = parts_without_twin(placed.yarns);
  EXPECT_LT(likeness.models.size(), 0.7 * parts.size());
  for (const YarnPart& part : parts) {
    const YarnPart& model = likeness.models[likeness.kinds[part.yarn][part.part]];
    EXPECT_NEAR(kept_by(part), kept_by(model), 1e-5);
  }
}

TEST(Weaves, KeepTheirYarns) {
  WeaveOptions options = woven("2/1 twill", 0.6, 0.1);
  options.shear = 0.3;
  const Geometry cell = weave(options);
  const Textile& textile = *Shape::of(cell).textile;
  ASSERT_EQ(textile.yarns.size(), 6);
  EXPECT_THAT(*yarn_angle(textile), Within(1e-12, pi / 2 - 0.3));
  const Yarn& end = textile.yarns.front();
  EXPECT_THAT(end.volume(), Within(1e-3, pi / 4 * 0.6 * 0.1 * end.length()));
  for (const Station& station : *end.stations) {
    EXPECT_NEAR(cell.at(station.centre).axes.col(0).dot(station.tangent), 1, 1e-9);
  }
}

TEST(Weaves, AStraightWeftLeavesAllCrimpToTheWarp) {
  WeaveOptions options = woven("plain", 0.6, 0.1);
  options.crimp_balance = 1;
  const Geometry cell = weave(options);
  EXPECT_NEAR(measure(cell, "weft_crimp"), 0, 1e-12);
  EXPECT_THAT(measure(cell, "warp_crimp"), Within(2e-3, cosine_take_up(0.1) - 1));
  EXPECT_THAT(measure(cell, "thickness"), Within(1e-9, 0.3));
}

TEST(Weaves, ShearTurnsTheWeftTowardTheWarp) {
  WeaveOptions options = woven("plain", 0.6, 0.1);
  options.shear = pi / 6;
  const Geometry cell = weave(options);
  const Vector3 weft(0.5, std::sqrt(0.75), 0);
  EXPECT_LT(misalignment(cell, Vector3(0.5, 0, 0.05) + weft / 2, weft), 1e-6);
  EXPECT_THAT(Shape::of(cell).volume(), Within(1e-9, 4 * std::sqrt(0.75) * 0.2));
}

TEST(Weaves, ALayerIsTheFirstOneMovedByItsOffset) {
  WeaveOptions options = woven("2/1 twill", 0.6, 0.1, 0.02);
  options.layers = 2;
  options.offsets = {{0, 0}, {0.7, -1.2}};
  const Geometry cell = weave(options);
  EXPECT_THAT(measure(cell, "thickness"), Within(1e-9, 0.48));
  for (int i = 0; i < 200; ++i) {
    const Vector3 point(0.0173 * i, 0.311 * i, 0.0012 * i);
    EXPECT_EQ(cell.at(point).material, cell.at(point + Vector3(0.7, -1.2, 0.24)).material);
  }
}

TEST(Weaves, WhatCannotFitIsRefused) {
  EXPECT_THAT(refused(woven("plain", 1.2, 0.1)), HasSubstr("1.2 mm wide, but 1 mm apart"));
  EXPECT_THAT(refused(woven("plain", 0.9, 0.9)), HasSubstr("less than half its height"));
  WeaveOptions options = woven("plain", 0.95, 0.2);
  options.shear = pi / 3;
  EXPECT_THAT(refused(options), HasSubstr("shear: the yarns do not fit"));
  options = woven("plain", 0.8, 0.1);
  options.weft.tow.twist = 40;
  EXPECT_THAT(refused(options), HasSubstr("weft.twist: lays the outer filaments"));
  options.weft.tow.height.reset();
  EXPECT_THAT(refused(options), HasSubstr("weft.height: give exactly two"));
}

TEST(FreeYarns, RunThroughTheCellsFacesAndGiveWayToEachOther) {
  const TowOptions tow{.material = "bias", .width = 0.6, .height = 0.3};
  FreeYarnsOptions options{
      {2, 2, 0.6}, {{tow, {{0, 0, 0}, {2, 2, 0}}}, {tow, {{0, 1, 0.2}, {2, 1, 0.2}}}}, "resin"};
  options.yarns[1].tow.material = "axial";
  const Geometry cell = free_yarns(options);
  auto volumes = sampled_volumes(cell);
  EXPECT_THAT(volumes["bias"], Within(0.005, pi / 4 * 0.18 * std::sqrt(8)));
  EXPECT_THAT(volumes["axial"], Within(0.005, pi / 4 * 0.18 * 2));
  EXPECT_EQ(cell.summary().overlap, 0);
  EXPECT_LT(misalignment(cell, {0.1, 1.95, 0.55}, {1, 1, 0}), 1e-9);
  options.yarns[1].points[1].x() = 1.5;
  EXPECT_THAT(refusal([&] { free_yarns(options); }),
              HasSubstr("yarns[1].points: the last point must be"));
}

TEST(FreeYarns, OneThatFoldsOntoItselfGetsAWarning) {
  const auto warnings = [](double run) {
    const TowOptions tow{.material = "tow", .width = 0.6, .height = 0.2};
    return free_yarns(
               {{2 * run, 1, 1}, {{tow, {{0, 0, 0.7}, {run, 0, 0.3}, {2 * run, 0, 0.7}}}}, "resin"})
        .summary()
        .warnings;
  };
  EXPECT_THAT(warnings(1), testing::IsEmpty());
  EXPECT_THAT(warnings(0.3), testing::Contains(HasSubstr("folds onto itself")));
}

TEST(FreeYarns, ALongStraightOneKeepsItsVolumeWhereverOthersPressIt) {
  FreeYarnsOptions options{
      {12, 0.7, 0.6},
      {{{.material = "long", .width = 0.6, .height = 0.3}, {{0, 0, 0.2}, {12, 0, 0.2}}}},
      "resin"};
  for (int i = 0; i < 12; ++i) {
    options.yarns.push_back({{.material = "short", .width = 0.5, .height = 0.3},
                             {{1.0 * i, 0, 0.35}, {1.0 * i, 0.7, 0.35}}});
  }
  EXPECT_THAT(sampled_volumes(free_yarns(options))["long"], Within(0.005, 12 * pi / 4 * 0.18));
  options.yarns.push_back(options.yarns[3]);
  EXPECT_THAT(refusal([&] { free_yarns(options); }),
              HasSubstr("two run through each other at (2, 0, 0.35) mm"));
}

}  // namespace
}  // namespace heddle::test
