#include "yarns/swept_yarn.hpp"

#include <numbers>

#include "core/linear_algebra.hpp"

namespace heddle {
namespace {

int floor_divide(int a, int b) {
  if (a >= 0 && a < b) return 0;  // the usual case, without a division
  return a / b - (a % b < 0 ? 1 : 0);
}

}  // namespace

SweptYarn::SweptYarn(const Yarn& yarn)
    : yarn_(yarn), stations_(*yarn_.stations), step_(length() / segments()) {
  period = yarn.period();
  limits = yarn.limits;
  inradius = INFINITY;
  for (const Station& station : stations_) {
    inradius = std::min(inradius, station.section->inradius());
  }
}

Vector2 SweptYarn::least_half_size() const {
  Vector2 least = Vector2::Constant(INFINITY);
  for (const Station& station : stations_) least = least.cwiseMin(station.section->half_size());
  return least;
}

std::span<const Station> SweptYarn::stations_of(int part) const {
  const int first = part * segments_per_part;
  return stations_.subspan(first, std::min(segments_per_part, segments() - first) + 1);
}

Box SweptYarn::box_of(int part) const {
  Box box;
  for (const Station& station : stations_of(part)) {
    const Vector2 half = room * station.section->half_size();
    const Vector3 reach = half.x() * station.up.cross(station.tangent).cwiseAbs() +
                          half.y() * station.up.cwiseAbs() + Vector3::Constant(0.01 * step_);
    box.extend(Box(station.centre - reach, station.centre + reach));
  }
  return box;
}

std::vector<Box> SweptYarn::boxes() const {
  std::vector<Box> result(parts());
  for (int part = 0; part < parts(); ++part) result[part] = box_of(part);
  return result;
}

Vector2 SweptYarn::Frame::gradient(const Vector2& point) const {
  if (first == second) return first->gradient(point);
  return (1 - blend) * first->gradient(point) + blend * second->gradient(point);
}

Vector2 SweptYarn::Frame::in_plane(const Vector3& point) const {
  return {(point - centre).dot(side), (point - centre).dot(up)};
}

SweptYarn::Frame SweptYarn::frame(int segment, double blend) const {
  const int periods = floor_divide(segment, segments());
  const Station& a = stations_[segment - periods * segments()];
  const Station& b = stations_[segment - periods * segments() + 1];
  const Vector3 tangent = a.tangent + blend * (b.tangent - a.tangent);
  const Vector3 up = a.up + blend * (b.up - a.up);
  return {a.centre + blend * (b.centre - a.centre) + periods * period,
          tangent,
          up.cross(tangent),
          up,
          a.section.get(),
          b.section.get(),
          blend,
          (segment + blend) / segments()};
}

/// Walks from the hint to the pair of section planes that has the point between them.
SweptYarn::Frame SweptYarn::frame_through(const Vector3& point, int part) const {
  const auto ahead = [&](int index) {
    const int periods = floor_divide(index, segments());
    const Station& station = stations_[index - periods * segments()];
    return (point - station.centre - periods * period).dot(station.tangent);
  };
  const int periods = floor_divide(part, parts());
  int segment =
      periods * segments() + (part - periods * parts()) * segments_per_part + segments_per_part / 2;
  constexpr double longest_jump = segments_per_part;
  constexpr int longest_walk = 2 * stations_per_span;  // beyond that the point is far from the yarn
  const double jump = std::floor(ahead(segment) / step_);
  segment += static_cast<int>(std::clamp(jump, -longest_jump, longest_jump));
  double before = ahead(segment);
  double after = ahead(segment + 1);
  for (int walked = 0; before < 0 && walked < longest_walk; ++walked) {
    --segment;
    after = before;
    before = ahead(segment);
  }
  for (int walked = 0; after >= 0 && walked < longest_walk; ++walked) {
    ++segment;
    before = after;
    after = ahead(segment + 1);
  }
  return frame(segment, before > after ? std::clamp(before / (before - after), 0.0, 1.0) : 0);
}

double SweptYarn::swell_at(double s) const {
  if (bulges.empty()) return swell;
  const int count = static_cast<int>(bulges.size());
  // Each bulge holds at the middle of its length.
  const double place = (s - std::floor(s)) * count + 0.5;
  const int after = static_cast<int>(place);
  const double from = bulges[after == 0 ? count - 1 : after - 1];
  const double to = bulges[after == count ? 0 : after];
  return swell * (from + (place - after) * (to - from));
}

int SweptYarn::phase_at(const Vector3& point, int part) const {
  if (phases.empty()) return phase;
  const double s = frame_through(point, part).s;
  const double place = (s - std::floor(s)) * static_cast<double>(phases.size());
  return phases[static_cast<std::size_t>(place) % phases.size()];
}

Level SweptYarn::level(const Vector3& point, int part) const {
  const Frame f = frame_through(point, part);
  const Vector2 place = f.in_plane(point);
  const Vector2 gradient = f.gradient(place) / swell_at(f.s);
  return {gradient.dot(place), gradient.x() * f.side + gradient.y() * f.up};
}

/// One frame serves all, with the swell of each place's own section.
std::array<Level, 8> SweptYarn::levels(const Vector3& centre, const std::array<Vector3, 8>& offsets,
                                       int part) const {
  const Frame f = frame_through(centre, part);
  const Vector2 middle = f.in_plane(centre);
  const Vector3 periods_per_mm = f.tangent / (step_ * segments());
  std::array<Level, 8> all;
  for (int n = 0; n < 8; ++n) {
    const Vector2 place = middle + Vector2(offsets[n].dot(f.side), offsets[n].dot(f.up));
    const Vector2 gradient = f.gradient(place) / swell_at(f.s + offsets[n].dot(periods_per_mm));
    all[n] = {gradient.dot(place), gradient.x() * f.side + gradient.y() * f.up};
  }
  return all;
}

/// Filaments circle along the gauge's contours, once per twist length: the stream function is
/// twist area gauge^2. In a round yarn these are the coaxial helices.
Matrix3 SweptYarn::axes(const Vector3& point, int part) const {
  const Frame f = frame_through(point, part);
  const Vector2 place = f.in_plane(point);
  const Vector2 gradient = f.gradient(place);
  const double strength = 2 * yarn_.twist * f.first->area() * gradient.dot(place);
  return axes_along(f.tangent + strength * (gradient.x() * f.up - gradient.y() * f.side), f.up);
}

SweptYarn::Spoke SweptYarn::spoke(double s, double t) const {
  const double angle = 2 * std::numbers::pi * t;
  const Vector2 direction(std::cos(angle), std::sin(angle));
  Spoke one;
  spokes(s, {&direction, 1}, {&one, 1});
  return one;
}

void SweptYarn::spokes(double s, std::span<const Vector2> directions,
                       std::span<Spoke> spokes) const {
  const double segment = std::floor(s * segments());
  const Frame f = frame(static_cast<int>(segment), s * segments() - segment);
  const Vector2 half_size = (1 - f.blend) * f.first->half_size() + f.blend * f.second->half_size();
  const double factor = swell_at(s);
  const Vector3 side = factor / f.side.squaredNorm() * f.side;
  const Vector3 up = factor / f.up.squaredNorm() * f.up;
  for (std::size_t j = 0; j < directions.size(); ++j) {
    const Vector2 direction = half_size.cwiseProduct(directions[j]);
    const Vector2 edge = direction / f.gradient(direction).dot(direction);
    spokes[j] = {f.centre, edge.x() * side + edge.y() * up};
  }
}

}  // namespace heddle
