#include "yarns/placement.hpp"

#include <fmt/format.h>

#include "core/require.hpp"
#include "yarns/contact.hpp"
#include "yarns/load_paths.hpp"
#include "yarns/pressing.hpp"

namespace heddle {
namespace {

/// Along x, y and z, the step that crosses an extent; very long across it.
Vector3 steps_across(const Vector3& extent) {
  const Vector3 share = extent.normalized().cwiseAbs().cwiseMax(1e-3);
  return extent.norm() * share.cwiseInverse();
}

SweptTows sizes_of(const Yarns& yarns) {
  constexpr int probes_per_span = 4;
  SweptTows sizes{Vector3::Constant(INFINITY), Vector3::Constant(INFINITY), INFINITY};
  for (const auto& yarn : yarns) {
    sizes.narrowest = std::min(sizes.narrowest, 2 * yarn->least_half_size().maxCoeff());
    const int probes = probes_per_span * yarn->spans();
    for (int i = 0; i < probes; ++i) {
      const double s = static_cast<double>(i) / probes;
      const auto across = [&](double turn) {
        return steps_across(yarn->spoke(s, turn).arm - yarn->spoke(s, turn + 0.5).arm);
      };
      sizes.width = sizes.width.cwiseMin(across(0));
      sizes.height = sizes.height.cwiseMin(across(0.25));
    }
  }
  return sizes;
}

/// With the yarns as they are given, overlaps and all.
Placement sweep_yarns(const Textile& textile) {
  Placement placed{.shape = {.origin = textile.origin, .lattice = textile.lattice}};
  Shape& shape = placed.shape;
  shape.phase_of(textile.matrix, "matrix");
  for (const Yarn& yarn : textile.yarns) placed.yarns.push_back(std::make_shared<SweptYarn>(yarn));
  Solids solids{.repeats = {true, true, textile.stacked},
                .overlap = Contact{textile.clearance},
                .touch = textile.touch,
                .pieces = {placed.yarns.begin(), placed.yarns.end()}};
  solids.locator = std::make_shared<Locator>(solids, shape.lattice);
  shape.content = std::move(solids);
  shape.features = textile.flat ? Features(*textile.flat) : Features(sizes_of(placed.yarns));
  return placed;
}

void require_room(const Textile& textile, const std::string& key) {
  double share = 0;
  for (const Yarn& yarn : textile.yarns) share += yarn.volume() / textile.lattice.determinant();
  require(
      share < 1, key,
      fmt::format("the yarns do not fit: they have {:.0f} % of the cell's volume", 100 * share));
}

void check_stitches(const Rivals& rivals, const Likeness& likeness,
                    const std::vector<int>& stretches, const std::string& key, Shape& shape) {
  if (!check_centres(rivals, likeness.models, stretches, key)) return;
  shape.summary.warnings.emplace_back(
      "a thin yarn runs through the centre of another, and is pinched off there. It keeps its "
      "volume, but carries too little load through that yarn, whose fibres do not part around it");
}

std::vector<Remainder> swell_yarns(const Textile& textile, const Rivals& rivals,
                                   const Likeness& likeness, const std::string& key, Shape& shape) {
  const Yarns& yarns = rivals.yarns();
  const std::vector<int> stretches = stretches_of(yarns);
  check_stitches(rivals, likeness, stretches, key, shape);
  std::vector<Remainder> kept = swell_to_volume(rivals, likeness, stretches, key);
  for (std::size_t i = 0; i < yarns.size(); ++i) {
    const Yarn& yarn = textile.yarns[i];
    yarns[i]->phase = shape.phase_of(yarn.material, "material");
    shape.count_yarn(yarn, yarns[i]->phase, kept[i].volume * yarn.volume());
    shape.makeup.filaments[yarn.material].add(yarn.count, yarn.twist, yarn.volume());
  }
  const auto has_packing = [](const Yarn& yarn) { return yarn.count.packing.has_value(); };
  shape.makeup.is_fibres_in_matrix =
      !textile.pattern.empty() && std::ranges::all_of(textile.yarns, has_packing);
  return kept;
}

void report_overlap(const Rivals& rivals, const Likeness& likeness, Shape& shape) {
  shape.summary.overlap = deepest_overlap(rivals, shape.solids().bodies, likeness.models);
  if (shape.summary.overlap == 0) return;
  shape.summary.warnings.push_back(
      fmt::format("a thin yarn cuts into a thicker one; voxels follow the slit, but the exported "
                  "surfaces overlap there by {:.2g} mm",
                  shape.summary.overlap));
}

}  // namespace

double Placement::largest_swell() const {
  double swell = 1;
  for (const auto& yarn : yarns) swell = std::max(swell, yarn->swell);
  return swell;
}

Placement place(Textile textile, const std::string& key, Overlaps overlaps) {
  require_room(textile, key);
  Placement placed = sweep_yarns(textile);
  Shape& shape = placed.shape;
  const Yarns& yarns = placed.yarns;
  Solids& solids = shape.solids();

  const auto rivals = std::make_shared<const Rivals>(solids, yarns);
  const bool keeps_volume = textile.conserved == Conserved::volume;
  const Likeness likeness =
      keeps_volume || overlaps == Overlaps::measured ? likeness_of(*rivals) : Likeness();
  const std::vector<Remainder> kept = keeps_volume
                                          ? swell_yarns(textile, *rivals, likeness, key, shape)
                                          : press_tows(textile, *rivals, key, shape);
  const std::vector<int> stretches = stretches_of(yarns);
  for (int i = 0; i < std::ssize(yarns); ++i) {
    solids.bodies.push_back({.phase = yarns[i]->phase,
                             .sides = {pressed_side(rivals, i, 0), pressed_side(rivals, i, 0.5)},
                             .spans = kept[i].is_dented() ? stretches[i] : yarns[i]->spans(),
                             .is_tube = true});
  }
  if (std::ranges::any_of(kept, &Remainder::is_dented)) {
    if (overlaps == Overlaps::measured) report_overlap(*rivals, likeness, shape);
    if (textile.clearance == 0 && solids.touch != Touch::pressed) solids.touch = Touch::each_other;
  }
  if (shape.is_void(0) && textile.clearance > 0) {
    shape.load_paths.why_none = "the yarns have a gap between them and no matrix";
  } else if (shape.is_void(0)) {
    check_load_paths(shape, yarns);
  }
  shape.summary.pattern = textile.pattern;
  shape.summary.measures["thickness"] = textile.ply_thickness();
  shape.textile = std::move(textile);
  return placed;
}

}  // namespace heddle
