#include "generators/pattern.hpp"

#include <fmt/format.h>

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/strong_components.hpp>
#include <numeric>
#include <regex>

#include "core/require.hpp"
#include "core/text.hpp"

namespace heddle {
namespace {

template <class Rule>
Pattern draw(int size, const Rule& warp_on_top) {
  require(size >= 2 && size <= largest_repeat, "pattern",
          fmt::format("a repeat has 2 to {} yarns each way", largest_repeat));
  Pattern rows(size, std::string(size, '.'));
  for (int pick = 0; pick < size; ++pick) {
    for (int end = 0; end < size; ++end) rows[pick][end] = warp_on_top(pick, end) ? 'x' : '.';
  }
  return rows;
}

/// Warp-faced, with the smallest move. Four and six shafts have only irregular satins.
Pattern satin(int shafts) {
  require(shafts >= 4, "pattern", "a satin needs at least 4 harnesses");
  int move = 2;
  while (std::gcd(move, shafts) != 1) ++move;
  return draw(shafts, [&](int pick, int end) {
    if (shafts == 4) return end != std::array{0, 1, 3, 2}[pick];
    if (shafts == 6) return end != std::array{0, 2, 4, 1, 5, 3}[pick];
    return end != pick * move % shafts;
  });
}

Pattern first_period(Pattern rows, bool allow_partial) {
  for (std::size_t period = 1; 2 * period <= rows.size(); ++period) {
    if ((allow_partial || rows.size() % period == 0) &&
        std::equal(rows.begin() + period, rows.end(), rows.begin())) {
      rows.resize(period);
      break;
    }
  }
  return rows;
}

/// The most equal rows that follow each other.
std::size_t longest_run(const Pattern& rows) {
  std::size_t longest = 1;
  for (std::size_t i = 1, run = 1; i < rows.size(); ++i) {
    run = rows[i] == rows[i - 1] ? run + 1 : 1;
    longest = std::max(longest, run);
  }
  return longest;
}

/// Whether the last `overlap` rows, which equal the first, may just be how a whole repeat ends.
bool is_likely_whole(const Pattern& rows, std::size_t overlap) {
  // A basket drawn from the middle of a block, as 1 2 2 1, joins into a block like its others.
  const auto differs = [&](const std::string& row) { return row != rows[0]; };
  const std::size_t leading = std::find_if(rows.begin(), rows.end(), differs) - rows.begin();
  const std::size_t trailing = std::find_if(rows.rbegin(), rows.rend(), differs) - rows.rbegin();
  if (overlap <= leading) return leading + trailing <= longest_run(rows);
  // A long repeat may start and end with the same unit, if it joins as it does elsewhere.
  constexpr std::size_t units_in_a_long_repeat = 5;
  const auto is_join = [&](auto& a, auto& b) { return a == rows.back() && b == rows.front(); };
  return units_in_a_long_repeat * overlap < rows.size() &&
         std::ranges::adjacent_find(rows, is_join) != rows.end();
}

std::optional<int> cut_period(const Pattern& rows) {
  for (std::size_t period = rows.size() / 2 + 1; period < rows.size(); ++period) {
    if (!std::equal(rows.begin() + period, rows.end(), rows.begin())) continue;
    if (is_likely_whole(rows, rows.size() - period)) return {};
    return static_cast<int>(period);
  }
  return {};
}

std::string listed(const std::string& noun, std::vector<int> numbers) {
  const std::size_t count = numbers.size();
  numbers.resize(std::min<std::size_t>(count, 12));
  return fmt::format("{}{} {}{}", noun, count > 1 ? "s" : "", fmt::join(numbers, ", "),
                     count > numbers.size() ? fmt::format(" and {} more", count - 12) : "");
}

/// A cloth holds together if "lies on" leads from every yarn to every other.
void require_one_cloth(const Pattern& rows, int first_end, int first_pick) {
  const int picks = static_cast<int>(rows.size());
  const int ends = static_cast<int>(rows[0].size());
  boost::adjacency_list<> lies_on(ends + picks);
  for (int pick = 0; pick < picks; ++pick) {
    for (int end = 0; end < ends; ++end) {
      const bool warp_on_top = rows[pick][end] == 'x';
      boost::add_edge(warp_on_top ? end : ends + pick, warp_on_top ? ends + pick : end, lies_on);
    }
  }
  std::vector<int> cloth(ends + picks);
  std::vector<int> sizes(boost::strong_components(
      lies_on,
      boost::make_iterator_property_map(cloth.begin(), get(boost::vertex_index, lies_on))));
  if (sizes.size() == 1) return;
  for (const int number : cloth) ++sizes[number];
  const auto largest = std::ranges::max_element(sizes);
  std::array<std::vector<int>, 2> loose;
  for (int yarn = 0; yarn < ends + picks; ++yarn) {
    if (*largest > 1 && cloth[yarn] == largest - sizes.begin()) continue;
    loose[yarn < ends ? 0 : 1].push_back(yarn < ends ? first_end + yarn : first_pick + yarn - ends);
  }
  std::vector<std::string> names;
  if (!loose[0].empty()) names.push_back(listed("end", loose[0]));
  if (!loose[1].empty()) names.push_back(listed("pick", loose[1]));
  throw InputError("pattern",
                   fmt::format("the draft does not hang together as one cloth: {} would be loose",
                               fmt::join(names, " and ")));
}

std::vector<PatternMove> moves_onto(const Pattern& pattern, const Pattern& target) {
  const int picks = static_cast<int>(pattern.size());
  const int ends = static_cast<int>(pattern[0].size());
  const auto maps = [&](int down, int across) {
    for (int pick = 0; pick < picks; ++pick) {
      const std::string& moved = target[(pick + down) % picks];
      for (int end = 0; end < ends; ++end) {
        if (pattern[pick][end] != moved[(end + across) % ends]) return false;
      }
    }
    return true;
  };
  std::vector<PatternMove> moves;
  for (int across = 0; across < ends; ++across) {
    for (int down = 0; down < picks; ++down) {
      if (maps(down, across)) moves.push_back({down, across});
    }
  }
  return moves;
}

}  // namespace

Pattern transposed(const Pattern& rows) {
  Pattern columns(rows[0].size(), std::string(rows.size(), '.'));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns.size(); ++j) columns[j][i] = rows[i][j];
  }
  return columns;
}

Pattern named_pattern(std::string_view name) {
  static const std::regex two_numbers(
      R"((?:(twill|basket)-*)?(\d{1,3})-*(?:/|x|×)-*(\d{1,3})(?:-*(twill|basket))?)");
  static const std::regex satin_name(
      R"((\d{1,3})-*(?:(?:h|harness|shaft|end)?-*satin|hs)|satin-*(\d{1,3})h?)");
  const std::string spelt = replace_all(keyword(name.substr(0, 100)), "-weave", "");
  const std::string word = replace_all(spelt, "panama", "basket");
  if (word == "plain") return named_pattern("1/1 twill");
  if (word == "basket") return named_pattern("2/2 basket");
  if (word == "crowfoot") return satin(4);
  std::smatch parts;
  if (std::regex_match(word, parts, satin_name))
    return satin(std::stoi(parts.str(1) + parts.str(2)));
  require(std::regex_match(word, parts, two_numbers) && parts[1].matched != parts[4].matched,
          "pattern",
          fmt::format("'{}' is unknown; write it like \"plain\", \"2/2 twill\", \"2/2 basket\" or "
                      "\"8-harness satin\", or give rows or a .wif file",
                      name));
  const int over = std::stoi(parts[2]);
  const int size = over + std::stoi(parts[3]);
  if (parts.str(1) + parts.str(4) == "basket") {
    return draw(size, [&](int pick, int end) { return (pick < over) == (end < over); });
  }
  return draw(size, [&](int pick, int end) { return (end - pick + size) % size < over; });
}

Pattern smallest_repeat(const Pattern& pattern, bool allow_partial) {
  return transposed(first_period(transposed(first_period(pattern, allow_partial)), allow_partial));
}

CutRepeat find_cut_repeat(const Pattern& pattern) {
  return {cut_period(transposed(pattern)), cut_period(pattern)};
}

std::vector<PatternMove> moves_of(const Pattern& pattern) { return moves_onto(pattern, pattern); }

bool is_own_inverse(const Pattern& pattern) {
  Pattern back = pattern;
  for (std::string& row : back) {
    for (char& crossing : row) crossing = crossing == 'x' ? '.' : 'x';
  }
  return !moves_onto(pattern, back).empty();
}

Pattern checked_pattern(const Pattern& pattern, int first_end, int first_pick) {
  require(!pattern.empty() && !trim(pattern[0]).empty(), "pattern", "is missing");
  Pattern rows;
  for (const std::string& typed : pattern) {
    rows.push_back(replace_all(lower_case(typed), " ", ""));
    require(rows.back().find_first_not_of("x.") == std::string::npos, "pattern",
            fmt::format("row {} may hold only 'x' (warp on top) and '.'", rows.size()));
    require(rows.back().size() == rows[0].size(), "pattern",
            fmt::format("row {} has {} ends, but row 1 has {}", rows.size(), rows.back().size(),
                        rows[0].size()));
  }
  rows = smallest_repeat(rows, false);
  require(std::max(rows.size(), rows[0].size()) <= largest_repeat, "pattern",
          fmt::format("the smallest repeat has {} ends and {} picks; the limit is {} each way",
                      rows[0].size(), rows.size(), largest_repeat));
  require_one_cloth(rows, first_end, first_pick);
  return rows;
}

}  // namespace heddle
