// Richardson extrapolation of the change between meshes, for any quantity.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <variant>
#include <vector>

#include "accuracy/constants.hpp"

namespace heddle {

/// The error scatters about its trend, so it takes three meshes and a safety factor.
struct UnevenConvergence {
  double order = 1;           ///< At which the last change counts.
  double two_step_order = 1;  ///< At which the last two count together.
  double safety = 1;
  double first_safety = accuracy::first_estimate_safety;  ///< In its place, on the third mesh.
  std::optional<double> overall_order;  ///< At which the change since the first mesh counts.
};

/// The error falls steadily, so two meshes tell it.
struct SmoothConvergence {
  double order = 1;         ///< At which the last change counts.
  bool is_regular = false;  ///< Whether the order that three meshes show may replace that.
  double slowest_order = accuracy::distorted_order;  ///< The least that they are taken to show.
  double order_before = accuracy::quadratic_order;  ///< At which the change before the last counts.
  /// What the second, third and fourth mesh may miss although they agree with those before.
  std::array<double, 3> floors{};
};

using Convergence = std::variant<UnevenConvergence, SmoothConvergence>;

/// The relative change of a quantity between two meshes, by their numbers.
using MeshChange = std::function<double(std::size_t coarse, std::size_t fine)>;

/// The error on the last of these meshes, whose elements go as 1 / fineness. Unknown if they are
/// too few.
std::optional<double> estimate_error(const std::vector<double>& fineness, const MeshChange& change,
                                     const Convergence& convergence);

}  // namespace heddle
