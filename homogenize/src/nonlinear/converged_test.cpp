// A test on a sequence of meshes, which tells its curve's error.
#include <fmt/format.h>

#include "accuracy/cell_meshes.hpp"
#include "accuracy/curve_distance.hpp"
#include "cell_problem.hpp"
#include "core/require.hpp"
#include "homogenize/checks.hpp"
#include "homogenize/content.hpp"
#include "materials/doubt.hpp"
#include "meshing/mesh_choice.hpp"
#include "nonlinear/curve_spread.hpp"
#include "nonlinear/tuning.hpp"

namespace heddle {
namespace {

/// Ends a refinement with the test that did not finish.
struct StoppedTest {
  ConvergedTest test;
  double factor;
};

class TestRefiner {
 public:
  TestRefiner(const Shape& shape, const Materials& phases, const MeshOptions& start,
              const TestOptions& options, const Context& context)
      : shape_(shape),
        phases_(phases),
        options_(options),
        context_(context),
        base_(plan_mesh(shape, unfixed(start))),
        start_(plan_mesh(shape, start)) {
    options_.fields = nullptr;
  }

  /// The test on the last mesh, which has an estimate unless it stopped or memory ran out.
  ConvergedTest run(std::optional<double> tolerance) {
    bool has_passed_start = false;
    for (double first = first_factor();;) {
      try {
        return finish(refine_from(first, tolerance.value_or(INFINITY)), tolerance);
      } catch (StoppedTest& stopped) {
        // A tolerance starts from the coarsest mesh, which may be to blame. One finer mesh tells.
        const bool is_coarsest = tolerance && !has_finished_ && !has_passed_start;
        has_passed_start = is_start_or_finer(stopped.factor);
        if ((has_passed_start && !is_coarsest) || is_cancelled(context_))
          return std::move(stopped.test);
        if (!tolerance) return without_estimate("the test stops early on a coarser mesh");
        first = stopped.factor * accuracy::step;
      }
    }
  }

  /// Empty unless run() has an estimate.
  const std::optional<ConvergedTest>& coarsest() const { return coarsest_; }

 private:
  double start_factor() const {
    if (base_.route == Route::conformal) return base_.element_size / start_.element_size;
    double product = 1;
    int axes = 0;
    for (int k = 0; k < 3; ++k) {
      if (base_.grid[k] == 1) continue;
      product *= 1.0 * start_.grid[k] / base_.grid[k];
      ++axes;
    }
    return std::pow(product, 1.0 / std::max(axes, 1));
  }

  /// So that the start is the first mesh with an estimate, if coarser ones still resolve the cell.
  double first_factor() const {
    constexpr double coarsest_grid = 1 / (accuracy::step * accuracy::step);
    if (base_.route == Route::conformal) return std::max(1.0, start_factor() / accuracy::step);
    return coarsest_grid * std::max(1.0, start_factor());
  }

  bool is_start_or_finer(double factor) const {
    return factor * accuracy::least_step > start_factor();
  }

  MeshLevel<ConvergedTest> level_at(double factor) {
    const bool is_start =
        is_start_or_finer(factor) && factor < accuracy::least_step * start_factor();
    if (is_start) factor = start_factor();
    const MeshPlan plan = is_start ? start_ : refined(shape_, base_, factor);
    // The first mesh never gives the curve, and on columns each increment is costly.
    const bool is_sketch = base_.layout == SectionLayout::columns && factor == 1;
    const TestOptions options = is_sketch ? with_few_rows(options_, phases_) : options_;
    ConvergedTest test = test_cell(shape_, phases_, options_fixing(plan), options, context_);
    if (!test.curve.stopped.empty()) throw StoppedTest{std::move(test), factor};
    has_finished_ = true;
    if (test.mesh.element_size) factor = base_.element_size / *test.mesh.element_size;
    const double fineness = fineness_of(shape_, base_, factor, test.unknowns);
    return {.value = std::move(test), .factor = factor, .fineness = fineness};
  }

  Refined<ConvergedTest> refine_from(double first, double tolerance) {
    MeshSequence meshes = mesh_sequence(shape_, base_, memory_limit_of(context_));
    meshes.first_factor = first;
    const bool is_singular =
        contrast_of(phases_of(shape_.materials, phases_)) != Contrast::moderate;
    RefinementRule rule = refinement_rule(shape_, base_, tolerance, {.is_singular = is_singular});
    rule.solver_error = stepping::balance_noise * cell_effort.balance;
    const auto solve = [&](double factor) { return level_at(factor); };
    const auto distance = [&](const ConvergedTest& coarse, const ConvergedTest& fine) {
      return accuracy::curve_safety * distance_between(coarse.curve, fine.curve, options_.path);
    };
    return refine<ConvergedTest>(meshes, solve, distance, rule,
                                 [&](const auto& so_far) { report(so_far); });
  }

  void report(const Refined<ConvergedTest>& so_far) const {
    std::string line = fmt::format("{} unknowns", so_far.levels.back().value.unknowns);
    if (so_far.error) line += fmt::format(", mesh error {:.3g} % of the peak", 100 * *so_far.error);
    report_progress(context_, line);
  }

  ConvergedTest finish(Refined<ConvergedTest> refinement, std::optional<double> tolerance) {
    if (!refinement.error) return without_estimate(*refinement.why_not_met);
    coarsest_ = refinement.levels.front().value;
    ConvergedTest test = std::move(refinement.levels.back().value);
    test.curve.error_estimate = refinement.error;
    if (refinement.why_not_met) {
      test.curve.warnings.push_back(fmt::format("the mesh_tolerance of {:.3g} % is missed: {}",
                                                100 * *tolerance, *refinement.why_not_met));
    }
    return test;
  }

  ConvergedTest without_estimate(const std::string& cause) const {
    ConvergedTest test = test_cell(shape_, phases_, options_fixing(start_), options_, context_);
    test.curve.warnings.push_back("the curve's mesh error is unknown: " + cause);
    return test;
  }

  const Shape& shape_;
  const Materials& phases_;
  TestOptions options_;
  const Context& context_;
  MeshPlan base_, start_;
  std::optional<ConvergedTest> coarsest_;
  bool has_finished_ = false;  ///< On any mesh.
};

void add_inherited_error(const Doubt& doubt, Curve& curve) {
  if (!doubt.mesh_error) curve.error_estimate.reset();
  if (curve.error_estimate) *curve.error_estimate += *doubt.mesh_error;
}

}  // namespace

void check_accuracy(const Shape& shape, const MeshOptions& mesh, const CurveAccuracy& accuracy) {
  if (!accuracy.mesh_tolerance) return;
  require(*accuracy.mesh_tolerance >= 1e-3 && *accuracy.mesh_tolerance <= 0.5, "mesh_tolerance",
          "must be from 0.1 % to 50 %; write one percent as \"1 %\" or 0.01");
  require(!plan_mesh(shape, mesh).is_fixed, "mesh_tolerance",
          "cannot refine a mesh that is fixed by a grid, an element_size or an image");
}

ConvergedTest converged_test(const Geometry& geometry, const Materials& materials,
                             const MeshOptions& start, const TestOptions& options,
                             const CurveAccuracy& accuracy) {
  const Shape& shape = Shape::of(geometry);
  check_test(geometry, materials, start, options);
  check_accuracy(shape, unfixed(start), accuracy);
  const Context context =
      with_options(options.context, options.progress, options.memory_limit, options.cancelled);
  const ThreadScope threads(context);
  const Tows tows(shape, materials, context);
  const Materials phases = tows.for_phases(shape);
  const Doubt inherited = inherited_doubt(shape, phases);
  TestOptions stepped = options;
  // Coarse steps in time would blur the change from mesh to mesh.
  if (accuracy.mesh_tolerance && !options.tolerance)
    stepped.tolerance = std::min(cell_effort.stepping, *accuracy.mesh_tolerance / 2);

  const bool refines = accuracy.estimate && !plan_mesh(shape, unfixed(start)).is_fixed;
  TestRefiner refiner(shape, phases, start, stepped, context);
  ConvergedTest test = refines ? refiner.run(accuracy.mesh_tolerance)
                               : test_cell(shape, phases, start, stepped, context);
  if (refines && options.fields) test_cell(shape, phases, test.mesh, stepped, context);
  Curve& curve = test.curve;
  add_inherited_error(inherited, curve);
  curve.spread.assumed = inherited.spread.assumed;
  if (!shape.summary.assumed.empty())
    curve.spread.assumed.insert(curve.spread.assumed.begin(),
                                assumed_in_words(shape.summary.assumed));
  if (accuracy.spread && curve.stopped.empty())
    add_curve_spread(shape, tows, refiner.coarsest().value_or(test), stepped, context, curve);
  return test;
}

}  // namespace heddle
