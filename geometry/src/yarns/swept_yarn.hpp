#pragma once

#include <span>

#include "geometry/textile.hpp"

namespace heddle {

/// A yarn as a solid: its sections, swept along its path.
class SweptYarn final : public Piece {
 public:
  static constexpr double most_swell = 1.4;

  explicit SweptYarn(const Yarn& yarn);

  std::vector<Box> boxes() const override;
  Level level(const Vector3& point, int part) const override;
  std::array<Level, 8> levels(const Vector3& centre, const std::array<Vector3, 8>& offsets,
                              int part) const override;
  Matrix3 axes(const Vector3& point, int part) const override;
  int phase_at(const Vector3& point, int part) const override;

  /// A spoke from the centre line to the outline before contact. `s` counts periods; `t` turns.
  struct Spoke {
    Vector3 centre, arm;
  };
  Spoke spoke(double s, double t) const;

  /// Several of one section. A direction is the cosine and sine of its turn.
  void spokes(double s, std::span<const Vector2> directions, std::span<Spoke> spokes) const;

  int parts() const { return (segments() + segments_per_part - 1) / segments_per_part; }
  std::span<const Station> stations_of(int part) const;
  Box box_of(int part) const;

  /// In periods, of the section that holds the point.
  double place_along(const Vector3& point, int part) const { return frame_through(point, part).s; }

  const std::optional<Twin>& twin() const { return yarn_.twin; }
  int spans() const { return std::max(1, segments() / stations_per_span); }
  double length() const { return yarn_.length(); }
  double volume() const { return yarn_.volume(); }  ///< Before swelling and contact.
  Vector2 least_half_size() const;

  /// The factor on the section that makes up for what contact takes away.
  double swell = 1;

  /// For each of some equal lengths of the yarn, or empty: a further such factor, and the phase.
  std::vector<double> bulges;
  std::vector<int> phases;

  double swell_at(double s) const;

  /// The factor that boxes() allows for. Once the yarn is pressed, a tight one speeds up searches.
  double room = most_swell;

 private:
  static constexpr int segments_per_part = 8;

  struct Frame {
    Vector3 centre, tangent, side, up;
    const Section *first, *second;
    double blend;
    double s;  ///< In periods.

    Vector2 gradient(const Vector2& point) const;
    Vector2 in_plane(const Vector3& point) const;
  };

  int segments() const { return static_cast<int>(stations_.size()) - 1; }
  Frame frame(int segment, double blend) const;
  Frame frame_through(const Vector3& point, int part) const;

  Yarn yarn_;
  std::span<const Station> stations_;
  double step_;
};

using Yarns = std::vector<std::shared_ptr<SweptYarn>>;

}  // namespace heddle
