#include "voxel/laminate.hpp"

#include "core/voigt.hpp"

namespace heddle {

bool is_void(const Layer& layer, const std::vector<Phase>& phases) {
  return layer.phase >= std::ssize(phases) || phases[layer.phase].is_void();
}

[[gnu::flatten]] VoxelStiffness stiffness_of(const Filling& filling,
                                             const std::vector<Phase>& phases) {
  const auto layers = std::span(filling.layers).first(filling.count);
  if (std::ranges::all_of(layers, [&](const Layer& layer) { return is_void(layer, phases); }))
    return {};
  Laminate<6> laminate(strain_of_gradient(filling.normal.cast<double>()));
  for (const Layer& layer : layers) {
    if (is_void(layer, phases)) continue;
    const auto [stiffness, expansion] = phases[layer.phase].turned(layer.rotation());
    if (filling.count == 1) return {stiffness, -stiffness * expansion};
    laminate.add(layer.fraction, stiffness, -stiffness * expansion);
  }
  return {laminate.tangent(), laminate.stress()};
}

}  // namespace heddle
