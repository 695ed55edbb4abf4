#include "geometry/section.hpp"

#include <fmt/format.h>

#include <numbers>

#include "core/require.hpp"
#include "core/roots.hpp"

namespace heddle {
namespace {

double cross(const Vector2& a, const Vector2& b) { return a.x() * b.y() - a.y() * b.x(); }

/// The place, from 0 to 4, where a direction meets |u| + |v| = 1: an angle without trigonometry.
double diamond_angle(const Vector2& p) {
  const double v = p.y() / (std::abs(p.x()) + std::abs(p.y()) + 1e-300);
  if (p.x() < 0) return 2 - v;
  return v < 0 ? 4 + v : v;
}

Vector2 diamond_direction(double angle) {
  const double u = std::abs(angle - 2) - 1;
  return {u, (angle < 2 ? 1 : -1) * (1 - std::abs(u))};
}

/// Where the outline meets `count` rays at equal steps of the diamond angle, stretched by `scale`.
std::vector<Vector2> corners_of(const std::vector<Vector2>& outline, const Vector2& scale,
                                int count) {
  const auto ray = [&](int k) -> Vector2 {
    return diamond_direction(4.0 * k / count).cwiseProduct(scale);
  };
  const auto place_of = [&](const Vector2& point) {
    return diamond_angle(point.cwiseProduct(scale.reverse())) * count / 4;
  };
  std::vector<double> nearest(count, INFINITY);
  std::vector<double> farthest(count, 0);
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const Vector2& from = outline[i];
    const Vector2& to = outline[(i + 1) % outline.size()];
    // An edge can meet only the rays between its ends, the short way round.
    const double start = place_of(from);
    const double end = start + std::remainder(place_of(to) - start, count);
    if (!std::isfinite(end)) continue;
    const int last = static_cast<int>(std::ceil(std::max(start, end)));
    for (int step = static_cast<int>(std::floor(std::min(start, end))); step <= last; ++step) {
      const int k = (step + count) % count;
      const double along = cross(from, ray(k)) / cross(ray(k), to - from);
      const double reach = cross(from, to - from) / cross(ray(k), to - from);
      if (!(along >= -1e-9 && along <= 1 + 1e-9 && reach > 0)) continue;
      nearest[k] = std::min(nearest[k], reach);
      farthest[k] = std::max(farthest[k], reach);
    }
  }
  std::vector<Vector2> corners(count);
  for (int k = 0; k < count; ++k) {
    require(nearest[k] <= farthest[k] && farthest[k] < 1.02 * nearest[k], "",
            "a section must be visible as a whole from the yarn's centre line");
    corners[k] = farthest[k] * ray(k);
  }
  return corners;
}

std::vector<Vector2> outline_of(const TowOptions& tow, double width, double height) {
  std::vector<Vector2> points(512);
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] = outline_point(tow.section, width, height, tow.power.value_or(1),
                              static_cast<double>(i) / points.size());
  }
  return points;
}

double area_of(const std::vector<Vector2>& outline) {
  double area = 0;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    area += cross(outline[i], outline[(i + 1) % outline.size()]) / 2;
  }
  return area;
}

/// The width and the height, one of which may follow from the area.
Vector2 tow_size(const TowOptions& tow, const std::string& prefix) {
  const std::optional<double> area = section_area(tow.count, prefix);
  if (tow.width) require_positive(*tow.width, prefix + "width");
  if (tow.height) require_positive(*tow.height, prefix + "height");
  require(tow.width.has_value() + tow.height.has_value() + area.has_value() == 2,
          prefix + (tow.width ? "height" : "width"),
          "give exactly two of width, height and linear_density");
  if (!area) return {*tow.width, *tow.height};
  const double known = tow.width ? *tow.width : *tow.height;
  const auto size = [&](double other) {
    return tow.width ? Vector2(known, other) : Vector2(other, known);
  };
  if (tow.section == SectionShape::lenticular) {
    require((*area <= std::numbers::pi / 4 * known * known) == tow.width.has_value(),
            prefix + "linear_density", "makes this lenticular section higher than it is wide");
  }
  const auto excess = [&](double other) {
    const Vector2 s = size(other);
    if (tow.section == SectionShape::lenticular && s.y() > s.x()) return tow.width ? *area : -*area;
    return area_of(outline_of(tow, s.x(), s.y())) - *area;
  };
  return size(find_root(excess, *area / known, 10 * *area / known, 1e-12 * *area / known));
}

}  // namespace

Section::Section(const std::vector<Vector2>& outline) : half_size_(Vector2::Zero()) {
  for (const Vector2& point : outline) half_size_ = half_size_.cwiseMax(point.cwiseAbs());
  const std::vector<Vector2> corners = corners_of(outline, half_size_, edges);
  area_ = area_of(corners);
  for (int i = 0; i < edges; ++i) {
    const Vector2 edge = corners[(i + 1) % edges] - corners[i];
    gradients_[i] = Vector2(edge.y(), -edge.x()) / cross(corners[i], edge);
    inradius_ = std::min(inradius_, 1 / gradients_[i].norm());
  }
}

const Vector2& Section::gradient(const Vector2& point) const {
  const double angle = diamond_angle(point.cwiseProduct(half_size_.reverse()));
  return gradients_[std::clamp(static_cast<int>(angle * edges / 4), 0, edges - 1)];
}

Vector2 outline_point(SectionShape shape, double width, double height, double power, double t) {
  const double side = t < 0.5 ? 1 : -1;
  if (shape == SectionShape::lenticular) {
    const double radius = (width * width + height * height) / (4 * height);
    const double angle =
        (t < 0.5 ? 1 - 4 * t : 4 * t - 3) * std::asin(std::min(1.0, width / (2 * radius)));
    return {radius * std::sin(angle), side * (height / 2 - radius * (1 - std::cos(angle)))};
  }
  const double angle = 2 * std::numbers::pi * t;
  const double sine = t == 0.5 ? 0 : std::abs(std::sin(angle));
  return {width / 2 * std::cos(angle), side * height / 2 * std::pow(sine, power)};
}

std::optional<double> section_area(const YarnCount& count, const std::string& prefix) {
  if (!count.linear_density) return {};
  require_positive(*count.linear_density, prefix + "linear_density");
  require(count.fibre_density.has_value(), prefix + "fibre_density",
          std::string(count.packing ? "is" : "and packing are") +
              " needed to turn a linear density into a size");
  require(count.packing.has_value(), prefix + "packing",
          "is needed to turn a linear density into a size; 1 is a solid filament");
  require_positive(*count.fibre_density, prefix + "fibre_density");
  require(*count.packing > 0 && *count.packing <= 1, prefix + "packing",
          "must be greater than 0 and at most 1");
  return *count.linear_density / (*count.fibre_density * *count.packing);
}

void check_twist(double twist, double radius, const std::string& prefix) {
  require(2 * std::numbers::pi * std::abs(twist) * radius < 5, prefix + "twist",
          "lays the outer filaments at more than 78 degrees; check the unit");
}

std::shared_ptr<const Section> tow_section(const TowOptions& tow, const std::string& prefix) {
  const bool has_power = tow.section == SectionShape::power_ellipse;
  require(has_power == tow.power.has_value(), prefix + "power",
          has_power ? "is missing" : "applies only to a power-ellipse section");
  require(!has_power || (*tow.power >= 0.05 && *tow.power <= 2), prefix + "power",
          "must be between 0.05 and 2");
  const Vector2 size = tow_size(tow, prefix);
  require(tow.section != SectionShape::lenticular || size.y() <= size.x(), prefix + "height",
          "a lenticular section cannot be higher than it is wide");
  require(size.maxCoeff() < 1000 * size.minCoeff(), prefix + "height",
          fmt::format("a section of {:.3g} by {:.3g} mm is too flat", size.x(), size.y()));
  require(size.minCoeff() > 1e-9 && size.maxCoeff() < 1e9, prefix + "width",
          "is out of all range; check the unit");
  check_twist(tow.twist, size.maxCoeff() / 2, prefix);
  return std::make_shared<Section>(outline_of(tow, size.x(), size.y()));
}

}  // namespace heddle
