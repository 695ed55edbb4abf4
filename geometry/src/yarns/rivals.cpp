#include "yarns/rivals.hpp"

namespace heddle {
namespace {

/// Of a spoke. Yarns that just touch are not dented.
constexpr double grazing_share = 1e-5;
constexpr int most_newton_steps = 40;

}  // namespace

std::optional<int> Rival::part_at(const Vector3& point) const {
  if (!box.contains(point)) return {};
  std::optional<int> nearest;
  double least = INFINITY;
  for (const auto& [part, part_box] : copy.parts) {
    if (!part_box.contains(point)) continue;
    const double distance = (part_box.center() - point).squaredNorm();
    if (distance >= least) continue;
    least = distance;
    nearest = part;
  }
  return nearest;
}

double Rival::gauge_at(const Vector3& point) const {
  const std::optional<int> part = part_at(point);
  return part ? yarn->level(point - copy.shift, *part).gauge : INFINITY;
}

Rivals::Rivals(const Solids& solids, Yarns yarns)
    : locator_(solids.locator),
      yarns_(std::move(yarns)),
      clearance_(std::get<Contact>(solids.overlap).clearance) {
  entries_.reserve(yarns_.size());
  for (const auto& yarn : yarns_) entries_.emplace_back(yarn->parts());
}

const std::vector<Rival>& Rivals::of(const YarnPart& part) const {
  Entry& entry = entries_[part.yarn][part.part];
  std::call_once(entry.is_found, [&] {
    const Neighbourhood near = locator_->near(yarns_[part.yarn]->box_of(part.part));
    for (const Copy& copy : near.copies()) {
      if (copy.piece == part.yarn && copy.shift.isZero(0)) continue;
      Rival& rival = entry.rivals.emplace_back(Rival{yarns_[copy.piece].get(), copy, Box()});
      for (const auto& [number, box] : copy.parts) rival.box.extend(box);
    }
  });
  return entry.rivals;
}

SpokeCutter::SpokeCutter(const Rivals& rivals, int yarn, double s, double tolerance)
    : yarn_(*rivals.yarns_[yarn]),
      part_(std::clamp(static_cast<int>(s * yarn_.parts()), 0, yarn_.parts() - 1)),
      rivals_(rivals.of({yarn, part_})),
      clearance_(rivals.clearance_),
      tolerance_(tolerance) {}

double SpokeCutter::kept_share(const SweptYarn::Spoke& spoke) {
  double share = share_within_limits(spoke);
  // A shortened spoke may end in a yarn that its tip had passed, so all are asked again.
  std::size_t next = last_cutter_;
  std::size_t unasked = rivals_.size();
  while (unasked > 0) {
    const double shorter = share_beside(rivals_[next], spoke, share);
    if (shorter < share - grazing_share) {
      share = shorter;
      last_cutter_ = next;
      unasked = rivals_.size();
    }
    --unasked;
    if (++next == rivals_.size()) next = 0;
  }
  return share;
}

double SpokeCutter::share_within_limits(const SweptYarn::Spoke& spoke) const {
  double share = 1;
  for (const Limit& limit : yarn_.limits) {
    const double room = std::max(0.0, limit.offset - limit.normal.dot(spoke.centre));
    const double reach = limit.normal.dot(spoke.arm);
    if (share * reach > room) share = room / reach;
  }
  return share < 1 - grazing_share ? share : 1;
}

/// The yarn's own gauge at a share of its spoke is that share. Newton's method, kept in a bracket,
/// finds where the rival's is the same, less the clearance: the surface of Neighbourhood::depths().
double SpokeCutter::share_beside(const Rival& rival, const SweptYarn::Spoke& spoke,
                                 double share) const {
  const Vector3 end = spoke.centre + share * spoke.arm;
  const std::optional<int> part = rival.part_at(end);
  if (!part) return share;
  const Vector3 own_gradient = clearance_ > 0 ? yarn_.level(end, part_).gradient : Vector3::Zero();
  const Vector3 centre = spoke.centre - rival.copy.shift;
  double kept = 0;
  double lost = share;
  for (int step = 0; step < most_newton_steps; ++step) {
    const Level level = rival.yarn->level(centre + share * spoke.arm, *part);
    double excess = share - level.gauge;
    if (clearance_ > 0) excess += clearance_ / 2 * (own_gradient - level.gradient).norm();
    if (excess <= 0 && step == 0) break;
    (excess <= 0 ? kept : lost) = share;
    const double newton = share - excess / (1 - level.gradient.dot(spoke.arm));
    const double next = newton >= kept && newton <= lost ? newton : (kept + lost) / 2;
    const double change = std::abs(next - share);
    share = next;
    if (change <= tolerance_) break;
  }
  return share;
}

}  // namespace heddle
