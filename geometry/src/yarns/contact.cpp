#include "yarns/contact.hpp"

#include <fmt/format.h>

#include <numbers>

#include "core/require.hpp"

namespace heddle {
namespace {

constexpr double volume_tolerance = 5e-4;
constexpr int most_swellings = 25;
// In a nearly jammed cloth the last digits come slowly, and 0.5 % is all that is promised.
constexpr double jammed_volume_tolerance = 3e-3;
constexpr double slitting_ratio = 1.5;   ///< Of thicknesses; yarns more alike only dent each other.
constexpr double crossing_gauge = 0.25;  ///< A centre line that deep in a yarn runs through it.
constexpr double piercing_ratio = 3;     ///< Of thicknesses: a stitch beside the tow that it sews.

// On the last step of Newton's method along a spoke, which leaves an error of about its square.
constexpr double ring_tolerance = 3e-3;
constexpr double surface_tolerance = 1e-6;

using Spokes = std::array<SweptYarn::Spoke, spokes_per_ring>;

Spokes spokes_at(const SweptYarn& yarn, double s) {
  static const auto directions = [] {
    std::array<Vector2, spokes_per_ring> all;
    for (int j = 0; j < spokes_per_ring; ++j) {
      const double angle = 2 * std::numbers::pi * (j + 0.5) / spokes_per_ring;
      all[j] = {std::cos(angle), std::sin(angle)};
    }
    return all;
  }();
  Spokes spokes;
  yarn.spokes(s, directions, spokes);
  return spokes;
}

Box box_about(const Spokes& spokes) {
  Box box;
  for (const SweptYarn::Spoke& spoke : spokes) box.extend(spoke.centre + spoke.arm);
  return box;
}

/// The share of a spoke's wedge, up to `end`, that a thinner yarn's edge has slit open. `offset`
/// from 0 to 1 staggers the probes.
double slit_share(Neighbourhood& near, int yarn, const SweptYarn::Spoke& spoke, double end,
                  double offset) {
  constexpr int probes = 8;
  int lost = 0;
  for (int k = 0; k < probes; ++k) {
    const Depth* owner =
        near.containing(spoke.centre + end * std::sqrt((k + offset) / probes) * spoke.arm);
    if (owner == nullptr || !near.is_original(*owner, yarn)) ++lost;
  }
  return static_cast<double>(lost) / probes;
}

/// The sum of the rings of each part.
std::vector<Ring> measure_parts(const Rivals& rivals, const std::vector<YarnPart>& parts,
                                const std::vector<Quadrature>& rules) {
  std::vector<Ring> sums(parts.size());
#pragma omp parallel for schedule(dynamic, 4)
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto [yarn, part] = parts[i];
    const int rings = rules[yarn].rings / rivals.yarns()[yarn]->parts();
    for (int ring = part * rings; ring < (part + 1) * rings; ++ring)
      sums[i] += ring_of(rivals, yarn, ring, rules[yarn]);
  }
  return sums;
}

/// By yarn; nothing for those with a twin.
std::vector<Ring> measure_yarns(const Rivals& rivals, const std::vector<Quadrature>& rules) {
  const std::vector<YarnPart> parts = parts_without_twin(rivals.yarns());
  const std::vector<Ring> rings = measure_parts(rivals, parts, rules);
  std::vector<Ring> sums(rules.size());
  for (std::size_t i = 0; i < parts.size(); ++i) sums[parts[i].yarn] += rings[i];
  return sums;
}

/// The same from one part of each kind, which holds as long as all yarns have swollen alike.
std::vector<Ring> measure_alike(const Rivals& rivals, const Likeness& likeness,
                                const std::vector<Quadrature>& rules) {
  const std::vector<Ring> rings = measure_parts(rivals, likeness.models, rules);
  std::vector<Ring> sums(rules.size());
  for (std::size_t yarn = 0; yarn < sums.size(); ++yarn) {
    for (const int kind : likeness.kinds[yarn]) sums[yarn] += rings[kind];
  }
  return sums;
}

/// Slits are counted by probes, so they are held fixed after a while to let the rest converge.
void measure_remainders(const Rivals& rivals, const Likeness& likeness,
                        const std::vector<int>& stretches, int iteration,
                        std::vector<Remainder>& kept) {
  const Yarns& yarns = rivals.yarns();
  std::vector<Quadrature> rules(yarns.size());
  for (std::size_t i = 0; i < yarns.size(); ++i) {
    const bool probe = (iteration == 0 || iteration == 2) && may_be_slit(*yarns[i], yarns);
    rules[i] = {rings_per_stretch * stretches[i], probe};
  }
  const bool are_alike = iteration == 0 && std::ranges::none_of(rules, &Quadrature::finds_slits);
  const std::vector<Ring> sums =
      are_alike ? measure_alike(rivals, likeness, rules) : measure_yarns(rivals, rules);
  for (std::size_t i = 0; i < yarns.size(); ++i) {
    if (const auto& twin = yarns[i]->twin()) {
      kept[i] = kept[twin->yarn];
      continue;
    }
    const double slit = kept[i].slit;
    kept[i] = sums[i].remainder();
    if (!rules[i].finds_slits) kept[i].slit = slit;
    kept[i].volume -= kept[i].slit;
  }
}

}  // namespace

Ring& Ring::operator+=(const Ring& other) {
  nominal += other.nominal;
  kept += other.kept;
  unpressed += other.unpressed;
  slit += other.slit;
  return *this;
}

Ring ring_of(const Rivals& rivals, int index, int ring, const Quadrature& rule) {
  constexpr int count = spokes_per_ring;
  const SweptYarn& yarn = *rivals.yarns()[index];
  const double s = (ring + 0.5) / rule.rings;
  const Spokes spokes = spokes_at(yarn, s);
  const Spokes next = spokes_at(yarn, s + 0.01 / rule.rings);
  SpokeCutter cutter(rivals, index, s, ring_tolerance);
  std::optional<Neighbourhood> near;
  if (rule.finds_slits) near = rivals.locator().near(box_about(spokes));
  Ring sum;
  for (int j = 0; j < count; ++j) {
    // The wedge at a spoke, whose length along the yarn changes across a bend.
    const SweptYarn::Spoke& spoke = spokes[j];
    const Vector3 chord = spokes[(j + 1) % count].arm - spokes[(j + count - 1) % count].arm;
    const Vector3 area = spoke.arm.cross(chord);
    const double straight = area.dot(next[j].centre - spoke.centre);
    const double bent = 2.0 / 3 * area.dot(next[j].arm - spoke.arm);
    const auto wedge = [&](double r) { return r * r * (straight + r * bent); };
    const double share = cutter.kept_share(spoke);
    sum.nominal += wedge(1);
    sum.kept += wedge(share);
    if (share == 1) sum.unpressed += wedge(1);
    if (!near) continue;
    const double offset = std::fmod((ring * count + j) * std::numbers::phi, 1.0);
    sum.slit += wedge(share) * slit_share(*near, index, spoke, share, 0.01 + 0.98 * offset);
  }
  sum.nominal /= std::pow(yarn.swell_at(s), 2);
  return sum;
}

bool may_be_slit(const SweptYarn& yarn, const Yarns& yarns) {
  return std::ranges::any_of(
      yarns, [&](const auto& other) { return yarn.inradius > slitting_ratio * other->inradius; });
}

bool check_centres(const Rivals& rivals, const std::vector<YarnPart>& parts,
                   const std::vector<int>& stretches, const std::string& key) {
  constexpr int probes_per_stretch = 8;
  double thickest = 0;
  for (const auto& other : rivals.yarns()) thickest = std::max(thickest, other->inradius);
  bool is_stitched = false;
  for (const YarnPart& part : parts) {
    const SweptYarn& yarn = *rivals.yarns()[part.yarn];
    const int probes = probes_per_stretch * stretches[part.yarn] / yarn.parts();
    for (int i = 0; i < probes; ++i) {
      const Vector3 centre = yarn.spoke((part.part + 1.0 * i / probes) / yarn.parts(), 0).centre;
      for (const Rival& rival : rivals.of(part)) {
        if (rival.gauge_at(centre) > crossing_gauge) continue;
        require(piercing_ratio * std::min(rival.yarn->inradius, yarn.inradius) <= thickest, key,
                fmt::format("the yarns do not fit: two run through each other at ({:.4g}, {:.4g}, "
                            "{:.4g}) mm",
                            centre.x(), centre.y(), centre.z()));
        is_stitched = true;
      }
    }
  }
  return is_stitched;
}

std::vector<int> stretches_of(const Yarns& yarns) {
  double narrowest = INFINITY;
  for (const auto& yarn : yarns)
    narrowest = std::min(narrowest, 2 * yarn->least_half_size().maxCoeff());
  std::vector<int> counts;
  counts.reserve(yarns.size());
  for (const auto& yarn : yarns) {
    const double per_span = std::ceil(yarn->length() / yarn->spans() / (1.5 * narrowest));
    counts.push_back(yarn->spans() * static_cast<int>(std::clamp(
                                         per_span, 1.0, std::max(4.0, 64.0 / yarn->spans()))));
  }
  return counts;
}

std::vector<Remainder> swell_to_volume(const Rivals& rivals, const Likeness& likeness,
                                       const std::vector<int>& stretches, const std::string& key) {
  const Yarns& yarns = rivals.yarns();
  const int count = static_cast<int>(yarns.size());
  std::vector<Remainder> kept(count);
  for (int iteration = 0;; ++iteration) {
    measure_remainders(rivals, likeness, stretches, iteration, kept);
    double mean_loss = 0;
    double unpressed = 0;
    double worst = 0;
    for (const Remainder& r : kept) {
      mean_loss += (1 - r.volume) / count;
      unpressed += r.unpressed / count;
      worst = std::max(worst, std::abs(1 - r.volume));
    }
    const bool is_last = iteration == most_swellings;
    if (worst < (is_last ? jammed_volume_tolerance : volume_tolerance)) return kept;
    require(!is_last, key,
            fmt::format("the yarns do not fit: pressed together, they still lose {:.1f} % of their "
                        "volume. Make them smaller or set them further apart",
                        100 * worst));
    // Swelling together gains only where yarns are free; one alone also pushes its neighbours.
    const double together = mean_loss / (2 * std::max(unpressed, 0.1));
    for (int i = 0; i < count; ++i) {
      const double step = together + (1 - kept[i].volume - mean_loss) / 2;
      yarns[i]->swell = std::clamp(yarns[i]->swell * (1 + step), 0.9, SweptYarn::most_swell);
    }
  }
}

Sheet pressed_side(const std::shared_ptr<const Rivals>& rivals, int index, double first_turn) {
  return [=](double s, double t) -> Vector3 {
    // Both sides must end on the very same spoke: at a tip, round-off decides how it is pressed.
    const double turn = std::fmod(first_turn + t / 2, 1);
    const SweptYarn& yarn = *rivals->yarns()[index];
    const double periods = std::floor(s);
    const SweptYarn::Spoke spoke = yarn.spoke(s - periods, turn);
    SpokeCutter cutter(*rivals, index, s - periods, surface_tolerance);
    return spoke.centre + cutter.kept_share(spoke) * spoke.arm + periods * yarn.period;
  };
}

}  // namespace heddle
