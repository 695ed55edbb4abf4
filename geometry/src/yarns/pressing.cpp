#include "yarns/pressing.hpp"

#include <fmt/format.h>

#include "core/invariant.hpp"
#include "core/require.hpp"

namespace heddle {
namespace {

constexpr int most_pressings = 30;
constexpr double mean_packing_tolerance = 0.004;  ///< Relative.
constexpr double jammed_packing_tolerance = 0.02;
/// A length bulges from here on, so that it ends below the limit after few steps.
constexpr double bulging_packing = densest_packing - 0.008;
/// A free section's area goes as the square of its bulge, so a gain of 1 would overshoot for ever.
/// Receding is slower still, or two tows that press on each other take turns.
constexpr double bulging_gain = 0.7;
constexpr double receding_gain = 0.2;
/// A phase spans at most this much packing, which is 1 % of its modulus along the fibres either
/// way.
constexpr double grade_width = 0.0125;

/// One yarn, by lengths.
struct Profile {
  Quadrature rule;
  double nominal_packing;
  std::vector<Ring> rings;

  double packing(const Ring& ring) const {
    return nominal_packing * ring.nominal / (ring.kept - ring.slit);
  }
  Ring whole() const {
    Ring sum;
    for (const Ring& ring : rings) sum += ring;
    return sum;
  }
};

/// A yarn's twin has the same values, some spans further along.
template <class Value>
std::vector<Value> moved_along(std::vector<Value> values, const Twin& twin, int spans) {
  const auto shift = std::ssize(values) / spans * twin.spans;
  std::rotate(values.begin(), values.end() - shift, values.end());
  return values;
}

class Press {
 public:
  Press(const Textile& textile, const Rivals& rivals)
      : textile_(textile), yarns_(rivals.yarns()), rivals_(rivals) {
    const Yarns& yarns = rivals.yarns();
    const std::vector<int> stretches = stretches_of(yarns);
    for (int i = 0; i < std::ssize(yarns); ++i) {
      const Yarn& yarn = textile.yarns[i];
      const Quadrature rule{rings_per_stretch * stretches[i], may_be_slit(*yarns[i], yarns)};
      const double filaments = *yarn.count.linear_density / *yarn.count.fibre_density;
      const double packing = filaments * yarn.length() / yarn.volume();
      profiles_.push_back({rule, packing, std::vector<Ring>(rule.rings)});
      yarns[i]->bulges.assign(rule.rings, 1);
      if (yarn.twin) continue;
      for (int ring = 0; ring < rule.rings; ++ring) own_rings_.emplace_back(i, ring);
    }
  }

  std::vector<Profile> press(const std::string& key) {
    for (int step = 0;; ++step) {
      measure();
      const bool is_last = step == most_pressings;
      const double tolerance = is_last ? jammed_packing_tolerance : mean_packing_tolerance;
      if (largest_loss() < tolerance && densest() <= densest_packing) return profiles_;
      require(!is_last, key,
              fmt::format("the tows cannot be packed: pressed together they reach {:.0f} % "
                          "filaments in places, and {:.0f} % is the most",
                          std::ceil(100 * densest()), 100 * densest_packing));
      make_room();
    }
  }

 private:
  void measure() {
#pragma omp parallel for schedule(dynamic, 4)
    for (const auto& [i, ring] : own_rings_) {
      profiles_[i].rings[ring] = ring_of(rivals_, i, ring, profiles_[i].rule);
    }
    for (std::size_t i = 0; i < yarns_.size(); ++i) {
      if (const auto& twin = textile_.yarns[i].twin) {
        invariant(profiles_[twin->yarn].rule.rings == profiles_[i].rule.rings, "twins are alike");
        profiles_[i].rings = moved_along(profiles_[twin->yarn].rings, *twin, yarns_[i]->spans());
      }
    }
  }

  /// Of its nominal volume. A yarn that had to bulge to more than that is left so.
  double loss_of(std::size_t yarn) const {
    const Ring whole = profiles_[yarn].whole();
    const double loss = 1 - (whole.kept - whole.slit) / whole.nominal;
    return loss < 0 && yarns_[yarn]->swell <= 1 ? 0 : loss;
  }

  double largest_loss() const {
    double largest = 0;
    for (std::size_t i = 0; i < yarns_.size(); ++i)
      largest = std::max(largest, std::abs(loss_of(i)));
    return largest;
  }

  double densest() const {
    double most = 0;
    for (const Profile& profile : profiles_) {
      for (const Ring& ring : profile.rings) most = std::max(most, profile.packing(ring));
    }
    return most;
  }

  void make_room() {
    // Yarns that swell together gain only where they are free. One alone also pushes the others.
    constexpr double least_free_share = 0.25;
    const auto count = static_cast<double>(yarns_.size());
    double mean_loss = 0;
    double free_share = 0;
    for (std::size_t i = 0; i < yarns_.size(); ++i) {
      mean_loss += loss_of(i) / count;
      free_share += profiles_[i].whole().remainder().unpressed / count;
    }
    const double together = mean_loss / (2 * std::max(free_share, least_free_share));
    for (std::size_t i = 0; i < yarns_.size(); ++i) {
      grow(*yarns_[i], profiles_[i], together + (loss_of(i) - mean_loss) / 2, loss_of(i));
    }
  }

  /// `step` is on the yarn's width and height, and is expected to make good its `loss`.
  static void grow(SweptYarn& yarn, const Profile& profile, double step, double loss) {
    yarn.swell = std::clamp(yarn.swell * (1 + step), 1.0, SweptYarn::most_swell);
    for (std::size_t k = 0; k < profile.rings.size(); ++k) {
      const double expected = profile.packing(profile.rings[k]) * (1 - loss);
      const double excess = expected / bulging_packing;
      const double bulge =
          yarn.bulges[k] * std::pow(excess, excess > 1 ? bulging_gain : receding_gain);
      yarn.bulges[k] = std::clamp(bulge, 1.0, SweptYarn::most_swell / yarn.swell);
    }
  }

  const Textile& textile_;
  const Yarns& yarns_;
  const Rivals& rivals_;
  std::vector<Profile> profiles_;
  std::vector<std::pair<int, int>> own_rings_;  ///< Of the yarns that have no twin.
};

/// The lengths of one fibre's tows whose packings are close.
using GradeKey = std::pair<std::string, int>;

struct Grade {
  double volume = 0;
  double filaments = 0;  ///< Their volume.
};

GradeKey grade_of(const Yarn& yarn, double packing) {
  return {yarn.material, static_cast<int>(packing / grade_width)};
}

/// What makes mm3 of the volumes of a yarn's rings.
double unit_of(const Profile& profile, const Yarn& yarn) {
  return yarn.volume() / profile.whole().nominal;
}

/// Each grade's phase has the mean packing of its lengths, so no filament is lost to rounding.
std::map<GradeKey, int> add_phases(const Textile& textile, const std::vector<Profile>& profiles,
                                   Shape& shape) {
  std::map<GradeKey, Grade> grades;
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    const double unit = unit_of(profiles[i], textile.yarns[i]);
    for (const Ring& ring : profiles[i].rings) {
      const double volume = unit * (ring.kept - ring.slit);
      Grade& grade = grades[grade_of(textile.yarns[i], profiles[i].packing(ring))];
      grade.volume += volume;
      grade.filaments += volume * profiles[i].packing(ring);
    }
  }
  std::map<GradeKey, int> phases;
  for (const auto& [key, grade] : grades) {
    const Tow tow{key.first, grade.filaments / grade.volume};
    const std::string name = fmt::format("{} at {:.2f} %", tow.fibre, 100 * tow.packing);
    phases[key] = shape.phase_of(name, "fibre");
    shape.makeup.tows[name] = tow;
  }
  return phases;
}

}  // namespace

std::vector<Remainder> press_tows(const Textile& textile, const Rivals& rivals,
                                  const std::string& key, Shape& shape) {
  const Yarns& yarns = rivals.yarns();
  std::vector<int> spans(yarns.size());
  std::ranges::transform(yarns, spans.begin(), &SweptYarn::spans);
  require(!check_centres(rivals, parts_without_twin(yarns), spans, key), key,
          "the yarns do not fit: a thin one runs through a thick one");
  const std::vector<Profile> profiles = Press(textile, rivals).press(key);
  const std::map<GradeKey, int> phases = add_phases(textile, profiles, shape);
  std::vector<Remainder> kept;
  for (std::size_t i = 0; i < yarns.size(); ++i) {
    const double unit = unit_of(profiles[i], textile.yarns[i]);
    for (const Ring& ring : profiles[i].rings) {
      const int phase = phases.at(grade_of(textile.yarns[i], profiles[i].packing(ring)));
      yarns[i]->phases.push_back(phase);
      shape.count_yarn(textile.yarns[i], phase, unit * (ring.kept - ring.slit));
    }
    yarns[i]->phase = yarns[i]->phases.front();
    yarns[i]->room = yarns[i]->swell * std::ranges::max(yarns[i]->bulges);
    kept.push_back(profiles[i].whole().remainder());
  }
  shape.solids().locator = std::make_shared<Locator>(shape.solids(), shape.lattice);
  return kept;
}

}  // namespace heddle
