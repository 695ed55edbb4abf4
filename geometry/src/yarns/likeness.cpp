#include "yarns/likeness.hpp"

#include <string_view>
#include <unordered_map>

namespace heddle {
namespace {

/// Of a yarn's half height, or of a unit vector: far above round-off, and below any tolerance.
constexpr double likeness_step = 1e-7;

/// A hash of 64 bits, of numbers that are rounded first.
class Fingerprint {
 public:
  void add(std::uint64_t word) { words_.push_back(word); }
  void add(double value, double unit) {
    // Off centre, so that round numbers do not lie where round-off would decide.
    const double steps = std::floor(value / (unit * likeness_step) + 0.37);
    add(static_cast<std::uint64_t>(static_cast<std::int64_t>(steps)));
  }
  void add(const Vector3& vector, double unit) {
    for (const double value : vector) add(value, unit);
  }

  /// Of what was added since the last call.
  std::uint64_t take() {
    const std::string_view bytes(reinterpret_cast<const char*>(words_.data()),
                                 words_.size() * sizeof(std::uint64_t));
    const std::uint64_t hash = std::hash<std::string_view>()(bytes);
    words_.clear();
    return hash;
  }

 private:
  std::vector<std::uint64_t> words_;
};

/// By part, the fingerprint of its stations about their first.
using PartForms = std::vector<std::uint64_t>;

PartForms forms_of(const SweptYarn& yarn, double unit) {
  PartForms forms(yarn.parts());
  Fingerprint print;
  for (int part = 0; part < yarn.parts(); ++part) {
    const std::span<const Station> stations = yarn.stations_of(part);
    for (const Station& station : stations) {
      print.add(station.centre - stations.front().centre, unit);
      print.add(station.tangent, 1);
      print.add(station.up, 1);
      print.add(reinterpret_cast<std::uintptr_t>(station.section.get()));
    }
    forms[part] = print.take();
  }
  return forms;
}

/// A sum, because the rivals come in no fixed order.
std::uint64_t print_of_surroundings(const Rivals& rivals, const std::vector<PartForms>& forms,
                                    const YarnPart& own, double unit) {
  const SweptYarn& yarn = *rivals.yarns()[own.yarn];
  const Vector3 origin = yarn.stations_of(own.part).front().centre;
  Fingerprint print;
  print.add(forms[own.yarn][own.part]);
  for (const Limit& limit : yarn.limits) {
    print.add(limit.normal, 1);
    print.add(limit.offset - limit.normal.dot(origin), unit);
  }
  std::uint64_t sum = print.take();
  for (const Rival& rival : rivals.of(own)) {
    const int parts = rival.copy.parts_per_period;
    for (const auto& [part, box] : rival.copy.parts) {
      print.add(forms[rival.copy.piece][(part % parts + parts) % parts]);
      print.add(box.min() - origin, unit);
      sum += print.take();
    }
  }
  return sum;
}

}  // namespace

std::vector<YarnPart> parts_without_twin(const Yarns& yarns) {
  std::vector<YarnPart> parts;
  for (int yarn = 0; yarn < std::ssize(yarns); ++yarn) {
    if (yarns[yarn]->twin()) continue;
    for (int part = 0; part < yarns[yarn]->parts(); ++part) parts.push_back({yarn, part});
  }
  return parts;
}

Likeness likeness_of(const Rivals& rivals) {
  const Yarns& yarns = rivals.yarns();
  const double unit = yarns.front()->inradius;
  const std::vector<YarnPart> parts = parts_without_twin(yarns);
  std::vector<PartForms> forms(yarns.size());
  std::vector<std::uint64_t> prints(parts.size());
#pragma omp parallel for schedule(dynamic)
  for (std::size_t i = 0; i < yarns.size(); ++i) forms[i] = forms_of(*yarns[i], unit);
#pragma omp parallel for schedule(dynamic, 16)
  for (std::size_t i = 0; i < parts.size(); ++i)
    prints[i] = print_of_surroundings(rivals, forms, parts[i], unit);

  Likeness likeness{.kinds = std::vector<std::vector<int>>(yarns.size())};
  std::unordered_map<std::uint64_t, int> kinds;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto [kind, is_new] = kinds.try_emplace(prints[i], static_cast<int>(kinds.size()));
    if (is_new) likeness.models.push_back(parts[i]);
    likeness.kinds[parts[i].yarn].push_back(kind->second);
  }
  return likeness;
}

}  // namespace heddle
