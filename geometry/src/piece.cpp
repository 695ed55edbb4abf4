#include "geometry/piece.hpp"

namespace heddle {

std::array<Level, 8> Piece::levels(const Vector3& centre, const std::array<Vector3, 8>& offsets,
                                   int part) const {
  std::array<Level, 8> all;
  for (int n = 0; n < 8; ++n) all[n] = level(centre + offsets[n], part);
  return all;
}

Box mapped(const Matrix3& map, const Box& box) {
  const Vector3 centre = map * box.center();
  const Vector3 half = map.cwiseAbs() * box.sizes() / 2;
  return {centre - half, centre + half};
}

Sheet flat_sheet(const Vector3& from, const Vector3& to, const Vector3& edge) {
  return [=](double s, double t) -> Vector3 { return from + t * (to - from) + s * edge; };
}

std::vector<Sheet> box_sides(const Box& box) {
  constexpr std::array corners{Box::BottomLeftFloor, Box::TopLeftFloor, Box::TopLeftCeil,
                               Box::BottomLeftCeil};
  std::vector<Sheet> sides;
  sides.reserve(4);
  for (int k = 0; k < 4; ++k) {
    sides.push_back(flat_sheet(box.corner(corners[k]), box.corner(corners[(k + 1) % 4]),
                               box.sizes().x() * Vector3::UnitX()));
  }
  return sides;
}

}  // namespace heddle
