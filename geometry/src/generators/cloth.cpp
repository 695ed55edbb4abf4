#include "generators/cloth.hpp"

#include <fmt/format.h>

#include <numbers>

#include "core/require.hpp"
#include "generators/pattern.hpp"

namespace heddle {
namespace {

using std::numbers::pi;

/// Of a yarn's half height to the radius that it is bent to. At 1 its inside folds.
constexpr double tightest_bend = 0.95;
constexpr double tightest_chosen_bend = 0.5;

Family family_of(const std::string& name, const WovenYarn& yarn, const Vector3& direction) {
  require_positive(yarn.spacing, name + ".spacing");
  Family family{name, yarn, tow_section(yarn.tow, name + "."), direction};
  require(family.width() <= yarn.spacing * (1 + 1e-9), name + ".width",
          fmt::format("the yarns do not fit: they are {:.4g} mm wide, but {:.4g} mm apart",
                      family.width(), yarn.spacing));
  require(yarn.spacing < 1000 * family.width(), name + ".spacing",
          "is more than 1000 times the width; check the units");
  return family;
}

/// Height and slope at a phase: of cos, or for a squareness k of tanh(k cos) / tanh(k).
Vector2 wave(double phase, double squareness) {
  if (squareness == 0) return {std::cos(phase), -std::sin(phase)};
  const double height = std::tanh(squareness * std::cos(phase));
  return Vector2(height, -squareness * std::sin(phase) * (1 - height * height)) /
         std::tanh(squareness);
}

/// On a cosine, a thin yarn would cut through the shoulders of a thick, wide one. It goes round
/// them on the roundest wave that keeps its far side out of them, as far as it can bend.
double squareness_for(const Family& family, const Family& crossing, double shear) {
  constexpr int steps = 32;
  constexpr double clear = 1.05;  // the crossing yarn may swell
  const double pitch = crossing.yarn.spacing;
  double chosen = 0;
  for (int k = 0; k <= 20; ++k) {
    double gauge = INFINITY;
    double last_angle = 0;
    for (int i = 0; i <= steps; ++i) {
      const double x = pitch / 2 * i / steps;
      const Vector2 z = family.amplitude * wave(pi * x / pitch, k / 4.0);
      const double angle = std::atan(-z[1] * pi / pitch);
      const double curvature = (angle - last_angle) * std::cos(angle) / (pitch / 2 / steps);
      if (curvature * family.height() / 2 > tightest_chosen_bend) return chosen;
      const Vector2 far_side((x + family.height() / 2 * std::sin(angle)) * std::cos(shear),
                             crossing.amplitude + z[0] + family.height() / 2 * std::cos(angle));
      gauge = std::min(gauge, crossing.section->gradient(far_side).dot(far_side));
      last_angle = angle;
    }
    chosen = k / 4.0;
    if (gauge >= clear) break;
  }
  return chosen;
}

/// Straight along floats, and half a wave where the yarn changes side. Crossing k is at k + 1/2.
std::vector<Station> stations_of(const Family& family, const std::vector<bool>& on_top,
                                 const Vector3& start, double pitch) {
  const int crossings = static_cast<int>(on_top.size());
  const auto level = [&](int k) {
    return on_top[(k + crossings) % crossings] ? family.amplitude : -family.amplitude;
  };
  const Vector3 side = Vector3::UnitZ().cross(family.direction);
  std::vector<Station> stations;
  for (int i = 0; i <= crossings * stations_per_span; ++i) {
    const double place = static_cast<double>(i) / stations_per_span;
    const int before = static_cast<int>(std::floor(place - 0.5));
    const Vector2 fall = wave(pi * (place - 0.5 - before), family.squareness);
    const double rise = level(before + 1) - level(before);
    const double z = level(before) + rise * (1 - fall[0]) / 2;
    const Vector3 tangent =
        (family.direction + Vector3(0, 0, -rise * pi * fall[1] / (2 * pitch))).normalized();
    stations.push_back({start + place * pitch * family.direction + Vector3(0, 0, z), tangent,
                        tangent.cross(side), family.section});
  }
  return stations;
}

void require_gentle_bends(const Family& family, const Family& crossing) {
  const double pitch = crossing.yarn.spacing;
  const double curvature = family.amplitude * pi * pi / (pitch * pitch);
  require(curvature * family.height() / 2 < tightest_bend, crossing.name + ".spacing",
          fmt::format("the yarns do not fit: the {} would bend to a radius of {:.3g} mm, less than "
                      "half its height",
                      family.name, 1 / curvature));
}

/// The shortest move, in yarns across and crossings along, that maps the pattern onto itself.
Twin repeat_of(const Family& family) {
  Pattern crossings(family.on_top[0].size());
  for (const std::vector<bool>& yarn : family.on_top) {
    for (std::size_t k = 0; k < yarn.size(); ++k) crossings[k] += yarn[k] ? 'x' : '.';
  }
  for (const auto& [along, across] : moves_of(crossings)) {
    if (across > 0) return {across, along};
  }
  return {static_cast<int>(family.on_top.size()), 0};
}

}  // namespace

Cloth::Cloth(const WeaveOptions& options)
    : pattern_(checked_pattern(options.pattern)),
      warp_(family_of("warp", options.warp, Vector3::UnitX())),
      weft_(family_of("weft", options.weft, {std::sin(options.shear), std::cos(options.shear), 0})),
      gap_(options.gap),
      shear_(options.shear) {
  require_not_negative(gap_, "gap");
  check_shear(shear_);
  thread();
  set_crimp(options.crimp_balance);
  require_gentle_bends(warp_, weft_);
  require_gentle_bends(weft_, warp_);
}

void check_shear(double shear) {
  require(std::abs(shear) <= pi / 3 + 1e-9, "shear", "must be within 60 degrees");
}

void check_layers(int layers) {
  require(layers >= 1 && layers <= 64, "layers", "must be from 1 to 64");
}

void Cloth::thread() {
  warp_.on_top.resize(pattern_[0].size());
  for (const std::string& pick : pattern_) {
    weft_.on_top.emplace_back();
    for (std::size_t end = 0; end < pick.size(); ++end) {
      warp_.on_top[end].push_back(pick[end] == 'x');
      weft_.on_top.back().push_back(pick[end] != 'x');
    }
  }
}

void Cloth::set_crimp(std::optional<double> given) {
  const double apart = (warp_.height() + weft_.height()) / 2 + gap_;
  const double balance = given.value_or((weft_.height() + gap_) / (2 * apart));
  require(balance >= 0 && balance <= 1, "crimp_balance", "must be from 0 to 1");
  warp_.amplitude = balance * apart;
  weft_.amplitude = apart - warp_.amplitude;
  warp_.squareness = squareness_for(warp_, weft_, shear_);
  weft_.squareness = squareness_for(weft_, warp_, shear_);
}

/// A yarn is straight, but for half a wave at each change of side.
double Cloth::crimp_of(const Family& family, const Family& crossing) {
  const double pitch = crossing.yarn.spacing;
  const Yarn wavy{std::make_shared<const std::vector<Station>>(
      stations_of(family, {true, false}, Vector3::Zero(), pitch))};
  return share_of_changes(family.on_top) * (wavy.length() / (2 * pitch) - 1);
}

double share_of_changes(const std::vector<std::vector<bool>>& on_top) {
  double changes = 0;
  for (const std::vector<bool>& yarn : on_top) {
    for (std::size_t k = 0; k < yarn.size(); ++k) {
      if (yarn[k] != yarn[(k + 1) % yarn.size()]) ++changes;
    }
  }
  return changes / static_cast<double>(on_top.size() * on_top[0].size());
}

Textile Cloth::empty_cell(double thickness, int plies) const {
  require(plies * pattern_.size() * pattern_[0].size() <= 128 * 128, "layers",
          "the cell may have at most 16384 crossings");
  const double height = std::min(warp_.height(), weft_.height());
  Textile textile{.flat = FlatTows{warp_.width(), weft_.width(), height}, .pattern = pattern_};
  textile.lattice << pattern_.size() * weft_.yarn.spacing * warp_.direction,
      pattern_[0].size() * warp_.yarn.spacing * weft_.direction, Vector3(0, 0, thickness);
  for (const auto& [picks, ends] : moves_of(pattern_))
    textile.translations.emplace_back(1.0 * picks / pattern_.size(),
                                      1.0 * ends / pattern_[0].size(), 0);
  return textile;
}

void Cloth::lay(const Vector3& place, const std::vector<Limit>& platens, Textile& textile) const {
  const Vector3 corner = std::fmod(place.x(), textile.lattice(0, 0)) * warp_.direction +
                         std::fmod(place.y(), textile.lattice.col(1).norm()) * weft_.direction +
                         Vector3(0, 0, place.z());
  lay(warp_, weft_, corner, platens, textile);
  lay(weft_, warp_, corner, platens, textile);
}

void Cloth::lay(const Family& family, const Family& crossing, const Vector3& corner,
                const std::vector<Limit>& platens, Textile& textile) const {
  const Vector3 side = Vector3::UnitZ().cross(family.direction);
  const double lane = (family.yarn.spacing * std::cos(shear_) - textile.clearance) / 2;
  const int first = static_cast<int>(textile.yarns.size());
  const Twin repeat = repeat_of(family);
  for (int i = 0; i < std::ssize(family.on_top); ++i) {
    const Vector3 start = corner + (i + 0.5) * family.yarn.spacing * crossing.direction;
    Yarn yarn = yarn_along(stations_of(family, family.on_top[i], start, crossing.yarn.spacing),
                           family.yarn.tow, family.name + ".material");
    yarn.limits = platens;
    yarn.limits.push_back({side, lane + side.dot(start)});
    yarn.limits.push_back({-side, lane - side.dot(start)});
    if (i >= repeat.yarn) yarn.twin = {first + i - repeat.yarn, repeat.spans};
    textile.yarns.push_back(std::move(yarn));
  }
}

void Cloth::summarize(CellSummary& summary) const {
  const auto open = [&](const Family& family) {
    return std::max(0.0, 1 - family.width() / (family.yarn.spacing * std::cos(shear_)));
  };
  summary.measures["warp_crimp"] = crimp().x();
  summary.measures["weft_crimp"] = crimp().y();
  summary.measures["cover_factor"] = 1 - open(warp_) * open(weft_);
}

}  // namespace heddle
