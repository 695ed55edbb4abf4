#include "accuracy/estimate.hpp"

#include <algorithm>
#include <cmath>

#include "accuracy/constants.hpp"
#include "core/invariant.hpp"
#include "core/roots.hpp"

namespace heddle {
namespace {

/// In both kinds of convergence, the mesh before the last step guards against two meshes that
/// agree by chance.
class Extrapolation {
 public:
  Extrapolation(const std::vector<double>& fineness, const MeshChange& change)
      : fineness_(fineness), change_(change), last_(fineness.size() - 1) {}

  std::optional<double> operator()(const UnevenConvergence& rule) const {
    if (last_ < 2) return {};
    const double by_last_step = error_from(last_ - 1, last_, rule.order);
    const double by_two_steps = error_from(last_ - 2, last_, rule.two_step_order);
    const double by_all_steps = rule.overall_order ? error_from(0, last_, *rule.overall_order) : 0;
    const double safety = last_ == 2 ? rule.first_safety : rule.safety;
    return safety * std::max({by_last_step, by_two_steps, by_all_steps});
  }

  std::optional<double> operator()(const SmoothConvergence& rule) const {
    if (last_ < 1) return {};
    const double floor = last_ <= rule.floors.size() ? rule.floors[last_ - 1] : 0;
    if (last_ == 1)
      return std::max({error_from(0, 1, rule.order), accuracy::error_of_curved_edges, floor});
    const double order = rule.is_regular
                             ? accuracy::trusted_share_of_order * observed_order(rule.slowest_order)
                             : rule.order;
    const double by_last_step = error_from(last_ - 1, last_, order);
    const double by_step_before = error_from(last_ - 2, last_ - 1, rule.order_before);
    return std::max({by_last_step, by_step_before, floor});
  }

 private:
  /// If the error goes as size^order, the change between two meshes tells the finest one's.
  double error_from(std::size_t coarse, std::size_t fine, double order) const {
    const auto trend = [&](std::size_t mesh) { return std::pow(fineness_[mesh], -order); };
    return change_(coarse, fine) * trend(last_) / (trend(coarse) - trend(fine));
  }

  /// That at which the last two steps tell the same error, within what quadratic elements can do.
  double observed_order(double slowest) const {
    constexpr double precision = 0.01;
    const auto mismatch = [&](double order) {
      return error_from(last_ - 2, last_ - 1, order) - error_from(last_ - 1, last_, order);
    };
    if (mismatch(accuracy::quadratic_order) > 0) return accuracy::quadratic_order;
    if (mismatch(slowest) < 0) return slowest;
    return find_root(mismatch, slowest, accuracy::quadratic_order, precision);
  }

  const std::vector<double>& fineness_;
  const MeshChange& change_;
  std::size_t last_;
};

}  // namespace

std::optional<double> estimate_error(const std::vector<double>& fineness, const MeshChange& change,
                                     const Convergence& convergence) {
  invariant(!fineness.empty() && std::ranges::is_sorted(fineness), "meshes go from coarse to fine");
  return std::visit(Extrapolation(fineness, change), convergence);
}

}  // namespace heddle
