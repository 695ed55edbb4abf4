#pragma once

#include <array>

#include "heddle/geometry/weave.hpp"

namespace heddle {

/// In ends, and in picks.
inline constexpr int largest_repeat = 128;

Pattern transposed(const Pattern& rows);

/// With `allow_partial`, a draft that shows a repeat at least twice may end in the middle of one.
Pattern smallest_repeat(const Pattern& pattern, bool allow_partial);

/// Along each way, how many threads a repeat has, if the pattern looks like that repeat and the
/// start of a second. A whole repeat may end as it starts by chance, so this is only a suspicion.
struct CutRepeat {
  std::optional<int> ends, picks;
};
CutRepeat find_cut_repeat(const Pattern& pattern);

/// In picks and in ends, from zero up to the repeat.
using PatternMove = std::array<int, 2>;

/// All the moves that map the pattern onto itself, by rising ends. The first is no move at all.
std::vector<PatternMove> moves_of(const Pattern& pattern);

/// Whether the back of the cloth, seen through it, is the face shifted, as in a 2/2 twill.
bool is_own_inverse(const Pattern& pattern);

/// The smallest repeat, in 'x' and '.'. Throws InputError if the rows are ragged or too many, or if
/// some yarns could be lifted off the rest. The message counts them from the numbers given.
Pattern checked_pattern(const Pattern& pattern, int first_end = 1, int first_pick = 1);

}  // namespace heddle
