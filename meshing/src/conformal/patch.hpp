// Mapped patches of quads.
#pragma once

#include "conformal/disc.hpp"

namespace heddle {

inline constexpr std::array<std::array<double, 2>, 8> quad_places{
    {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0.5, 0}, {1, 0.5}, {0.5, 1}, {0, 0.5}}};

/// `count` + 1 values of a map of the way from 0 to 1.
template <class Map>
std::vector<double> mapped_stops(int count, const Map& map) {
  std::vector<double> places(count + 1);
  for (int i = 0; i <= count; ++i) places[i] = map(1.0 * i / count);
  return places;
}

/// The quads between the stops `u` and `v` of a map to the section.
template <class Map>
void add_patch(const std::vector<double>& u, const std::vector<double>& v, const Map& map,
               int piece, std::vector<Quad>& quads) {
  for (std::size_t i = 0; i + 1 < u.size(); ++i) {
    for (std::size_t j = 0; j + 1 < v.size(); ++j) {
      Quad& quad = quads.emplace_back(Quad{.piece = piece});
      for (int n = 0; n < 8; ++n) {
        quad.nodes[n] = map(std::lerp(u[i], u[i + 1], quad_places[n][0]),
                            std::lerp(v[j], v[j + 1], quad_places[n][1]));
      }
    }
  }
}

inline Vector3 polar(double radius, double bearing) {
  return {0, radius * std::cos(bearing), radius * std::sin(bearing)};
}

}  // namespace heddle
