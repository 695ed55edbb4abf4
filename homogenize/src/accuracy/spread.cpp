#include "accuracy/spread.hpp"

#include <fmt/format.h>

#include "accuracy/side_by_side.hpp"
#include "homogenize/content.hpp"
#include "meshing/mesh_choice.hpp"
#include "meshing/primitive_cell.hpp"
#include "physics/elasticity/moduli.hpp"
#include "physics/elasticity/solved_cell.hpp"

namespace heddle {
namespace {

constexpr double end_solver_error = 3e-4;  ///< Well below the 0.1 % that a spread is stated to.

/// The cell with one assumption at one end of its range.
struct End {
  std::string assumption;
  std::function<std::optional<Geometry>()> geometry;  ///< Empty if that stays as it is.
  std::map<std::string, Matrix6> changes;             ///< Of its materials' stiffnesses.
  Eigen::MatrixXd stiffness;                          ///< Empty if there is no such cell.
};

/// A card from a file knows only how far its moduli spread, so they move together.
std::map<std::string, std::vector<Matrix6>> changes_of(const std::string& name,
                                                       const Material& material) {
  const Spread& spread = material.doubt.spread;
  if (!spread.changes.empty() || spread.largest == 0) return spread.changes;
  const Matrix6 change = spread.largest * stiffness(material);
  return {{name, {-change, change}}};
}

/// Materials that rest on the same assumption, such as the width of tows, move with it together.
std::vector<End> ends_of(const Shape& shape, const Materials& materials) {
  std::map<std::pair<std::string, std::size_t>, End> ends;
  for (const Assumption& assumption : shape.assumptions) {
    for (std::size_t i = 0; i < assumption.ends.size(); ++i)
      ends[{assumption.name, i}].geometry = assumption.ends[i];
  }
  for (const std::string& name : shape.materials) {
    if (name == void_material || shape.makeup.tows.contains(name)) continue;
    for (const auto& [assumption, changes] : changes_of(name, materials.at(name))) {
      for (std::size_t i = 0; i < changes.size(); ++i)
        ends[{assumption, i}].changes[name] = changes[i];
    }
  }
  std::vector<End> all;
  for (auto& [key, end] : ends) {
    end.assumption = key.first;
    all.push_back(std::move(end));
  }
  return all;
}

class EndSolver {
 public:
  EndSolver(const Shape& shape, const Tows& tows, const HomogenizeOptions& options,
            const Homogenized& solved)
      : shape_(shape),
        tows_(tows),
        solved_(solved),
        context_(alone(options.context)),
        open_(unfixed(solved.meshes.back().mesh)),
        plan_(plan_mesh(shape, open_)) {
    if (options.memory_limit) context_.memory_limit = options.memory_limit;
    context_.progress = nullptr;
  }

  /// The cell as it is, on the same mesh as the ends.
  Eigen::MatrixXd middle() const {
    for (const Refinement& mesh : solved_.meshes) {
      if (mesh.mesh.grid == plan_.grid || mesh.mesh.element_size == plan_.element_size)
        return mesh.stiffness;
    }
    return solve({});
  }

  void solve_all(std::vector<End>& ends) const {
    constexpr double most_voxels_alone = 2e5;
    const Grid grid = primitive_cell(shape_, plan_).grid;
    const double voxels = 1.0 * grid[0] * grid[1] * grid[2];
    const bool are_small = plan_.route == Route::voxel
                               ? voxels < most_voxels_alone
                               : solved_.meshes.front().unknowns < most_unknowns_of_small;
    solve_each(ends, are_small, [&](End& end) { end.stiffness = solve(end); });
  }

 private:
  Eigen::MatrixXd solve(const End& end) const {
    stop_if_cancelled(context_);
    const std::optional<Geometry> moved = end.geometry ? end.geometry() : std::nullopt;
    if (end.geometry && !moved) return {};
    const Shape& shape = moved ? Shape::of(*moved) : shape_;
    CellRequest request{.phases = phases_of(shape.materials, tows_.for_phases(shape)),
                        .tolerance = end_solver_error,
                        .memory_limit = *context_.memory_limit,
                        .guess = solved_.stiffness,
                        .context = context_};
    for (std::size_t phase = 0; phase < shape.materials.size(); ++phase) {
      const auto change = end.changes.find(shape.materials[phase]);
      if (change != end.changes.end()) request.phases[phase].stiffness += change->second;
    }
    MeshPlan plan = plan_;
    if (plan.route == Route::conformal) plan = plan_mesh(shape, open_);  // as many elements
    return solve_cell(shape, plan, request)->solution().stiffness;
  }

  const Shape& shape_;
  const Tows& tows_;
  const Homogenized& solved_;
  Context context_;
  MeshOptions open_;
  MeshPlan plan_;
};

/// Moves each bound by the farthest that one of the `changes` takes its constant.
void widen(const std::vector<Eigen::MatrixXd>& changes, const Shape& shape,
           const Homogenized& solved, std::vector<Spread::Constant>& constants) {
  std::vector<double> fall(constants.size());
  std::vector<double> rise(constants.size());
  for (const Eigen::MatrixXd& change : changes) {
    const auto moved =
        named_constants(solved.stiffness + change, solved.model, shape.lattice(2, 2));
    for (std::size_t k = 0; k < constants.size(); ++k) {
      fall[k] = std::min(fall[k], moved[k].second - constants[k].value);
      rise[k] = std::max(rise[k], moved[k].second - constants[k].value);
    }
  }
  for (std::size_t k = 0; k < constants.size(); ++k) {
    constants[k].low += fall[k];
    constants[k].high += rise[k];
  }
}

double largest_share(const std::vector<Spread::Constant>& constants) {
  double largest = 0;
  for (const auto& [name, value, low, high] : constants) {
    if (!name.starts_with("nu")) largest = std::max({largest, 1 - low / value, high / value - 1});
  }
  return largest;
}

}  // namespace

Spread spread_of(const Shape& shape, const Tows& tows, const HomogenizeOptions& options,
                 const Homogenized& solved) {
  const Materials materials = tows.for_phases(shape);
  Spread spread = inherited_doubt(shape, materials).spread;
  if (!shape.summary.assumed.empty())
    spread.assumed.insert(spread.assumed.begin(), assumed_in_words(shape.summary.assumed));
  std::vector<End> ends = ends_of(shape, materials);
  if (!options.spread || ends.empty()) return spread;

  report_progress(with_options(options.context, options.progress),
                  "solving the ends of what was assumed");
  const EndSolver solver(shape, tows, options, solved);
  solver.solve_all(ends);
  const Eigen::MatrixXd middle = solver.middle();
  std::map<std::string, std::vector<Eigen::MatrixXd>> changes;
  for (const End& end : ends) {
    const Eigen::MatrixXd& stiffness = end.stiffness.size() > 0 ? end.stiffness : middle;
    changes[end.assumption].emplace_back(stiffness - middle);
  }
  for (const auto& [name, value] :
       named_constants(solved.stiffness, solved.model, shape.lattice(2, 2)))
    spread.constants.push_back({name, value, value, value});
  for (const auto& [assumption, of_ends] : changes) {
    widen(of_ends, shape, solved, spread.constants);
    if (solved.model == Model::solid)
      spread.changes[assumption].assign(of_ends.begin(), of_ends.end());
  }
  spread.largest = largest_share(spread.constants);
  return spread;
}

}  // namespace heddle
