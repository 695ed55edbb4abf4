#include "physics/elasticity/refined_cell.hpp"

#include <fmt/format.h>

#include <utility>

#include "accuracy/cell_meshes.hpp"
#include "materials/doubt.hpp"
#include "meshing/mesh_choice.hpp"
#include "physics/elasticity/moduli.hpp"
#include "physics/elasticity/shear_refinement.hpp"

namespace heddle {
namespace {

struct MeshResult {
  Refinement record;
  ElasticProperties properties;
};

std::string size_of(const Refinement& record) {
  if (record.mesh.grid) {
    return fmt::format("{} voxels, {} iterations", fmt::join(*record.mesh.grid, " x "),
                       record.iterations);
  }
  return fmt::format("elements of {:.3g} mm, {} unknowns", record.mesh.element_size.value_or(0),
                     record.unknowns);
}

/// Refinement shows the bridges over a packing's pores, but yarns may be arbitrarily close.
bool may_bridge_void(const Shape& shape, const MeshPlan& plan) {
  if (plan.route != Route::voxel || shape.image() != nullptr || shape.model == Model::beam)
    return false;
  if (!shape.makeup.fractions.contains(void_material)) return false;
  return shape.textile ? !shape.is_void(0) : plan.is_fixed;
}

class CellRefiner {
 public:
  CellRefiner(const Shape& shape, CellRequest request, const HomogenizeOptions& options,
              const Aim& aim)
      : shape_(shape), request_(std::move(request)), options_(options), aim_(aim) {
    MeshChoice choice =
        choose_mesh(shape, contrast_of(request_.phases), options.mesh, request_.context);
    base_ = choice.plan;
    first_mesh_ = std::move(choice.conformal);
    result_.warnings = choice.warnings;
    result_.model = base_.model;
    const RefinementRule of_shear = refinement_rule(shape, base_, aim.tolerance, difficulty());
    shear_ = std::make_unique<ShearRefinement>(shape, base_.model, of_shear.convergence);
  }

  RefinedCell run() {
    if (base_.is_fixed) {
      solve_fixed_mesh();
    } else {
      solve_to_tolerance();
    }
    const CellSolution& finest = cell_->solution();
    result_.stiffness = finest.stiffness;
    if (request_.thermal) result_.expansion = finest.expansion();
    for (Refinement& mesh : result_.meshes)
      mesh.difference = difference_between(mesh.stiffness, finest.stiffness);
    if (may_bridge_void(shape_, base_))
      result_.warnings.emplace_back("void that is under two voxels wide still carries load");
    if (finest.loose_grains > 0) {
      result_.warnings.push_back(
          fmt::format("{} solid grain(s) float free in the void; they add mass but no stiffness",
                      finest.loose_grains));
    }
    shear_->finish(*cell_, fineness_, options_.tolerance, result_);
    return {std::move(result_), std::move(cell_)};
  }

 private:
  void solve_fixed_mesh() {
    request_.tolerance = accuracy::iterative_error_on_fixed_mesh;
    report_progress(request_.context, "solving on the fixed mesh");
    result_.meshes = {solve(base_)};
    report_progress(request_.context, size_of(result_.meshes.back()));
    result_.warnings.emplace_back("the mesh is fixed, so its error is unknown");
  }

  void solve_to_tolerance() {
    request_.tolerance = std::max(accuracy::iterative_share_of_tolerance * options_.tolerance,
                                  accuracy::least_iterative_error);
    if (!aim_.why_slow.empty()) report_progress(request_.context, aim_.why_slow);
    const auto solve_level = [&](double factor) { return level_at(factor); };
    const auto distance = [](const MeshResult& coarse, const MeshResult& fine) {
      return change_between(coarse.properties, fine.properties);
    };
    const Refined<MeshResult> refinement =
        refine<MeshResult>(mesh_sequence(shape_, base_, request_.memory_limit), solve_level,
                           distance, rule(), [&](const auto& so_far) { report(so_far); });
    if (refinement.why_not_met) give_up(refinement, *refinement.why_not_met);
    result_.error_estimate = refinement.error;
    for (const MeshLevel<MeshResult>& level : refinement.levels) {
      result_.meshes.push_back(level.value.record);
      result_.meshes.back().error_estimate = level.error;
    }
  }

  Difficulty difficulty() const {
    const auto is_far_softer = [&](const Phase& phase) {
      return has_far_stiffer(request_.phases, phase);
    };
    const auto is_soft_in_shear = [](const Phase& phase) {
      return phase.stiffness(0, 0) > accuracy::soft_in_shear * phase.stiffness(5, 5);
    };
    return {.is_singular = std::ranges::any_of(request_.phases, is_far_softer),
            .is_known_slow = !aim_.why_slow.empty(),
            .is_soft_in_shear = std::ranges::any_of(request_.phases, is_soft_in_shear)};
  }

  RefinementRule rule() const {
    RefinementRule rule = rule_for_moduli(shape_, base_, aim_.tolerance, difficulty());
    rule.solver_error =
        base_.route == Route::voxel ? request_.tolerance : accuracy::direct_solver_error;
    return rule;
  }

  MeshLevel<MeshResult> level_at(double factor) {
    if (cell_) shear_->add_coarser(*cell_, fineness_);
    Refinement record = solve(refined(shape_, base_, factor));
    const CellSolution& solution = cell_->solution();
    if (solution.element_size) factor = base_.element_size / *solution.element_size;
    fineness_ = fineness_of(shape_, base_, factor, solution.unknowns);
    return {.value = {std::move(record), {solution.stiffness, comparable_expansion(solution)}},
            .factor = factor,
            .fineness = fineness_,
            .bytes = solution.bytes};
  }

  Refinement solve(MeshPlan plan) {
    cell_.reset();  // before the finer one asks for its memory
    cell_ = solve_cell(shape_, plan, request_, std::exchange(first_mesh_, {}));
    const CellSolution& solution = cell_->solution();
    request_.guess = solution.stiffness;
    if (solution.timed_out) {
      add_warnings(result_.warnings, {"Gmsh ran out of time on one mesh, so a finer one stands "
                                      "in; a faster machine may give slightly other numbers"});
    }
    plan.element_size = solution.element_size.value_or(plan.element_size);
    return {options_fixing(plan), solution.unknowns, solution.iterations, solution.stiffness};
  }

  /// See ElasticProperties. Curvatures count by the strain that they give at the surface.
  Eigen::VectorXd comparable_expansion(const CellSolution& solution) const {
    if (!request_.thermal) return {};
    Eigen::VectorXd strains = solution.expansion();
    const std::vector<MacroLoad> loads = macro_loads(base_.model);
    for (int k = 0; k < strains.size(); ++k) {
      if (loads[k].is_curvature()) strains[k] *= shape_.lattice(2, 2) / 2;
    }
    double largest = std::numeric_limits<double>::min();
    for (const Phase& phase : request_.phases)
      largest = std::max(largest, phase.expansion.cwiseAbs().maxCoeff());
    return strains / largest;
  }

  std::string least_settled_of(const Refined<MeshResult>& refinement) const {
    const auto& levels = refinement.levels;
    return least_settled(levels.at(levels.size() - 2).value.properties,
                         levels.back().value.properties, base_.model);
  }

  void report(const Refined<MeshResult>& so_far) const {
    std::string line = size_of(so_far.levels.back().value.record);
    if (so_far.error) {
      line +=
          fmt::format(", mesh error {:.3g} % in {}", 100 * *so_far.error, least_settled_of(so_far));
    }
    report_progress(request_.context, line);
  }

  [[noreturn]] void give_up(const Refined<MeshResult>& refinement, const std::string& cause) const {
    if (!refinement.error) {
      throw ComputationError("there is not enough memory to estimate the error: " + cause +
                             ". Raise the limit, or fix a coarse grid or element_size");
    }
    constexpr double room_for_rounding = 1.06;  // to two digits
    constexpr double largest_tolerance = 50;    // in percent
    const double reached = 100 * *refinement.error;
    const double inherited = 100 * (options_.tolerance - aim_.tolerance);
    const double accepting = room_for_rounding * reached + inherited;
    std::string message = fmt::format(
        "the tolerance of {:.3g} % cannot be met: {}. The mesh's error estimate reached is {:.3g} "
        "%, in {}",
        100 * options_.tolerance, cause, reached, least_settled_of(refinement));
    if (accepting < largest_tolerance)
      message += fmt::format("; to accept it, set tolerance = \"{:.2g} %\"", accepting);
    if (!aim_.why_slow.empty()) message += ". Note that " + aim_.why_slow;
    throw ComputationError(message);
  }

  const Shape& shape_;
  CellRequest request_;
  const HomogenizeOptions& options_;
  const Aim& aim_;
  MeshPlan base_;
  std::optional<Mesh> first_mesh_;
  std::unique_ptr<SolvedCell> cell_;
  double fineness_ = 1;  ///< Of that cell's mesh.
  std::unique_ptr<ShearRefinement> shear_;
  Homogenized result_;
};

}  // namespace

RefinedCell refine_cell(const Shape& shape, CellRequest request, const HomogenizeOptions& options,
                        const Aim& aim) {
  return CellRefiner(shape, std::move(request), options, aim).run();
}

}  // namespace heddle
