// Crossings with the same neighbourhood are alike, and a large draft has few kinds of them.
#pragma once

#include "yarns/rivals.hpp"

namespace heddle {

/// The parts of yarns that, with their limits and rivals, are each other moved, before any swells.
struct Likeness {
  std::vector<YarnPart> models;         ///< The first part of each kind.
  std::vector<std::vector<int>> kinds;  ///< By yarn and part. Empty for a yarn that has a twin.
};

Likeness likeness_of(const Rivals& rivals);

/// All parts of the yarns that have no twin.
std::vector<YarnPart> parts_without_twin(const Yarns& yarns);

}  // namespace heddle
