#include "physics/elasticity/solved_cell.hpp"

#include "core/invariant.hpp"
#include "core/linear_algebra.hpp"
#include "core/voigt.hpp"
#include "meshing/conformal_mesh.hpp"
#include "physics/elasticity/conformal_cell.hpp"
#include "physics/elasticity/integral.hpp"
#include "physics/elasticity/voxel_cell.hpp"

namespace heddle {

Eigen::VectorXd CellSolution::expansion() const {
  invariant(thermal_stress.size() > 0, "the thermal load was requested");
  return -inverse(stiffness) * thermal_stress;
}

SolvedCell::SolvedCell(CellRequest request, Model model, const Matrix3& lattice, bool is_screwed)
    : request_(std::move(request)),
      model_(model),
      measure_(cell_measure(lattice, model)),
      is_screwed_(is_screwed) {}

void SolvedCell::set_solution(CellSolution solution) {
  constexpr double round_off = 1e-12;  // of the eigenvalues, with a unit diagonal
  Eigen::MatrixXd& stiffness = solution.stiffness;
  stiffness = (stiffness + stiffness.transpose()).eval() / 2;
  const Eigen::VectorXd scale = stiffness.diagonal().cwiseSqrt().cwiseInverse();
  const double softest = eigenvalues(scale.asDiagonal() * stiffness * scale.asDiagonal())[0];
  if (!(softest > round_off)) throw ComputationError("the cell has no stiffness under some load");
  solution_ = std::move(solution);
}

const std::vector<CellPoint>& SolvedCell::points() const {
  if (!points_) points_ = list_points();
  return *points_;
}

LocalFields SolvedCell::local_fields(const Eigen::VectorXd& amplitudes,
                                     double temperature_rise) const {
  invariant(amplitudes.size() == solution_.stiffness.rows(), "each unit load has an amplitude");
  invariant(request_.thermal || temperature_rise == 0, "the thermal load was requested");
  Eigen::VectorXd all = amplitudes;
  if (request_.thermal) {
    all.conservativeResize(all.size() + 1);
    all[amplitudes.size()] = temperature_rise;
  }
  LocalFields fields = superpose(all, std::ssize(points()));
  remove_rigid_motion(fields.fluctuation);
  return fields;
}

LocalFields SolvedCell::solve(CellLoad load) {
  const Eigen::Index count = std::ssize(points());
  if (load.eigenstress.size() == 0) load.eigenstress.setZero(6, count);
  if (load.body_force.size() == 0) load.body_force.setZero(3, count);
  invariant(load.eigenstress.cols() == count && load.body_force.cols() == count,
            "a load has a column for each point");
  invariant(load.eigenstress.allFinite() && load.body_force.allFinite(), "a load is finite");
  remove_rigid_motion(load.body_force);
  LocalFields fields = respond_to(load);
  remove_rigid_motion(fields.fluctuation);
  return fields;
}

Eigen::VectorXd SolvedCell::resultants(const VoigtField& stress) const {
  const std::vector<CellPoint>& own = points();
  invariant(stress.cols() == std::ssize(own), "a stress has a column for each point");
  const std::vector<MacroLoad> loads = macro_loads(model_);
  // The stress, and its moments in y and z.
  using Moments = Eigen::Matrix<double, 6, 3>;
  const auto moments = integral_over<Moments>(*this, [&](std::size_t p) -> Moments {
    return stress.col(p) * Eigen::RowVector3d(1, own[p].position.y(), own[p].position.z());
  });
  Eigen::VectorXd work(loads.size());
  for (int k = 0; k < work.size(); ++k) {
    work[k] = loads[k].constant.dot(moments.col(0)) + loads[k].per_y.dot(moments.col(1)) +
              loads[k].per_z.dot(moments.col(2));
  }
  return work / measure_;
}

VoigtField SolvedCell::stress_of_growth(const VectorField& fluctuation, int axis) const {
  const std::vector<CellPoint>& own = points();
  VoigtField stress(6, own.size());
#pragma omp parallel for
  for (std::size_t p = 0; p < own.size(); ++p) {
    const Matrix3& axes = own[p].axes;
    const Matrix3 gradient = axes.transpose() * fluctuation.col(p) * axes.row(axis);
    const Vector6 local = request_.phases[own[p].phase].stiffness * strain_vector(gradient);
    stress.col(p) = stress_vector<double>(axes * stress_tensor(local) * axes.transpose());
  }
  return stress;
}

/// The periodic rigid motions are translations, and a beam's rotation about x. A screwed slice has
/// no translation across x.
void SolvedCell::remove_rigid_motion(VectorField& field) const {
  const std::vector<CellPoint>& own = points();
  const auto mean_translation = [&](const auto& value_at) -> Vector3 {
    const auto sum = integral_over<Eigen::Vector4d>(*this, [&](std::size_t p) -> Eigen::Vector4d {
      return Vector3(value_at(p)).homogeneous();
    });
    return is_screwed_ ? Vector3(sum.x() / sum.w(), 0, 0) : sum.hnormalized().eval();
  };
  field.colwise() -= mean_translation([&](std::size_t p) { return field.col(p); });
  if (model_ != Model::beam) return;
  const Vector3 pivot = mean_translation([&](std::size_t p) { return own[p].position; });
  const auto rotation = [&](std::size_t p) {
    return Vector3::UnitX().cross(own[p].position - pivot);
  };
  const auto products = integral_over<Vector2>(*this, [&](std::size_t p) {
    return Vector2(rotation(p).dot(field.col(p)), rotation(p).squaredNorm());
  });
  for (std::size_t p = 0; p < own.size(); ++p)
    field.col(p) -= products[0] / products[1] * rotation(p);
}

std::unique_ptr<SolvedCell> solve_cell(const Shape& shape, const MeshPlan& plan,
                                       const CellRequest& request, std::optional<Mesh> conformal) {
  invariant(request.phases.size() == shape.materials.size(), "each material has a phase");
  if (plan.route == Route::voxel) return solve_on_voxels(shape, plan, request);
  if (!conformal) conformal = conformal_mesh(shape, plan, request.context);
  return solve_on_conformal_mesh(std::move(*conformal), request);
}

}  // namespace heddle
