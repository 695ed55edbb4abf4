// Woven cells as users have them, by seed: for surveys of the error estimate on voxels.
#pragma once

#include "heddle/geometry/data_sheet.hpp"
#include "homogenize/fixtures.hpp"

namespace heddle::test {

struct SeededCloth {
  Geometry geometry;
  Materials materials;
  Model model;
};

inline Geometry seeded_ply(std::mt19937_64& engine, const std::string& fibre, bool is_plate) {
  const auto between = [&](double low, double high) {
    return std::lerp(low, high, (engine() >> 11) * 0x1p-53);
  };
  const std::array names{"plain",     "plain",           "2/2 twill",
                         "2/1 twill", "5-harness satin", "8-harness satin"};
  const double spacing = between(0.6, 3);
  const double density = *built_in_material(fibre).density;
  DataSheet sheet{.pattern = named_pattern(names[engine() % names.size()]),
                  .warp = {fibre, density, spacing},
                  .weft = {fibre, density, spacing * between(0.85, 1.2)},
                  .matrix = "epoxy",
                  .thickness = spacing * between(0.07, 0.25),
                  .fibre_fraction = between(0.4, 0.58)};
  if (is_plate) sheet.layers = 1;
  return woven_ply(sheet);
}

/// In turn: given tows as a solid, a data sheet as a solid, and either of them as a plate.
inline SeededCloth seeded_cloth(int seed) {
  std::mt19937_64 engine(seed);
  const bool is_plate = seed % 3 == 2;
  const Model model = is_plate ? Model::plate : Model::solid;
  const bool is_glass = engine() % 2 == 0;
  Materials materials = stock();
  if (seed % 3 == 1 || (is_plate && engine() % 2 == 0)) {
    const std::string fibre = is_glass ? "e-glass" : "t300";
    materials[fibre] = built_in_material(fibre);
    return {seeded_ply(engine, fibre, is_plate), materials, model};
  }
  if (is_glass) {
    materials["tow"] = make_material(
        "transversely-isotropic",
        {{"E_L", 52e3}, {"E_T", 17e3}, {"G_LT", 6e3}, {"nu_LT", 0.26}, {"nu_TT", 0.35}});
  }
  return {weave(random_weave(seed)), materials, model};
}

}  // namespace heddle::test
