// Which yarns may press on each part of a yarn, and where they end its spokes.
#pragma once

#include <mutex>

#include "geometry/locator.hpp"
#include "yarns/swept_yarn.hpp"

namespace heddle {

/// A quarter span of one yarn.
struct YarnPart {
  int yarn;
  int part;
};

/// Another yarn, or a periodic copy, with those of its parts whose boxes meet one part's box.
struct Rival {
  const SweptYarn* yarn;
  Copy copy;
  Box box;  ///< About those parts.

  /// Nothing for a point that is outside its boxes.
  std::optional<int> part_at(const Vector3& point) const;

  /// Infinite outside its boxes.
  double gauge_at(const Vector3& point) const;
};

/// It follows the yarns as they swell within their boxes. Threads may share it.
class Rivals {
 public:
  /// The pieces of the solids are the yarns.
  Rivals(const Solids& solids, Yarns yarns);

  const Yarns& yarns() const { return yarns_; }
  const Locator& locator() const { return *locator_; }

  /// They are searched for when they are first needed.
  const std::vector<Rival>& of(const YarnPart& part) const;

 private:
  friend class SpokeCutter;
  struct Entry {
    std::once_flag is_found;
    std::vector<Rival> rivals;
  };

  std::shared_ptr<const Locator> locator_;
  Yarns yarns_;
  double clearance_;
  mutable std::vector<std::vector<Entry>> entries_;
};

/// Ends the spokes of one section where the yarn meets a limit or another yarn.
class SpokeCutter {
 public:
  /// The section is `s` periods along the yarn, from 0 to 1. `tolerance` is on a share's last step.
  SpokeCutter(const Rivals& rivals, int yarn, double s, double tolerance);

  /// How much of the spoke its yarn keeps.
  double kept_share(const SweptYarn::Spoke& spoke);

 private:
  double share_within_limits(const SweptYarn::Spoke& spoke) const;
  double share_beside(const Rival& rival, const SweptYarn::Spoke& spoke, double share) const;

  const SweptYarn& yarn_;
  int part_;
  const std::vector<Rival>& rivals_;
  double clearance_;
  double tolerance_;
  std::size_t last_cutter_ = 0;  ///< The rival that ended the last spoke is asked first.
};

}  // namespace heddle
