#include "physics/elasticity/voxel_cell.hpp"

#include "cancellation.hpp"
#include "memory.hpp"
#include "physics/elasticity/voxel_problem.hpp"
#include "voxel/composite_voxel.hpp"

namespace heddle {
namespace {

template <class Real>
class VoxelCell final : public SolvedCell {
 public:
  VoxelCell(VoxelMesh mesh, const CellRequest& wanted, double bytes)
      : SolvedCell(wanted, mesh.model, mesh.lattice, false),
        mesh_(std::move(mesh)),
        problem_(mesh_, request()),
        edge_(std::cbrt(mesh_.voxel.determinant())) {
    CellSolution solution = solve_unit_loads(problem_);
    solution.bytes = bytes;
    solution.loose_grains = mesh_.loose_grains;
    set_solution(std::move(solution));
  }

  std::vector<CellPoint> list_points() const override {
    const double volume = mesh_.voxel.determinant();
    const std::vector<Eigen::Index> first = first_points();
    std::vector<CellPoint> all(first.back());
#pragma omp parallel for
    for (std::size_t voxel = problem_.first_own(); voxel < problem_.end_own(); ++voxel) {
      const auto [i, j, k] = problem_.layout.indices_of(voxel);
      const Vector3 position = mesh_.centre_of(i, j, k) - mesh_.centre();
      Eigen::Index point = first[voxel - problem_.first_own()];
      for (const Layer* layer : solid_layers(problem_.filling_of(voxel), request().phases))
        all[point++] = {layer->fraction * volume, position, layer->phase, layer->rotation()};
    }
    return all;
  }

  ElementStresses element_stresses() const override {
    std::vector<std::size_t> voxel_of;
    Mesh elements = to_elements(mesh_, voxel_of);
    std::vector<Eigen::MatrixXf> by_load(problem_.unit_loads());
    for (Eigen::MatrixXf& stresses : by_load) stresses.resize(6, voxel_of.size());
#pragma omp parallel for
    for (std::size_t element = 0; element < voxel_of.size(); ++element) {
      const std::size_t voxel = voxel_of[element];
      const Matrix6 stiffness =
          stiffness_of(problem_.filling_of(voxel), request().phases).stiffness;
      for (std::size_t k = 0; k < by_load.size(); ++k) {
        const Vector6 stress = stiffness * motion_of(voxel, problem_.solutions[k]).strain;
        by_load[k].col(element) = stress.cast<float>();
      }
    }
    return {std::move(elements), std::move(by_load)};
  }

 private:
  /// A voxel's mean strain, and the fluctuation at its centre.
  struct Motion {
    Vector6 strain = Vector6::Zero();
    Vector3 fluctuation = Vector3::Zero();
  };

  LocalFields superpose(const Eigen::VectorXd& amplitudes, Eigen::Index points) const override {
    const double temperature_rise = request().thermal ? amplitudes[problem_.unit_loads()] : 0;
    const Layout& layout = problem_.layout;
    Eigen::VectorXd factors = amplitudes;
    for (int k = 0; k < factors.size(); ++k) factors[k] *= problem_.solutions[k].amplitude;
    const double largest = factors.cwiseAbs().maxCoeff();  // keeps single precision in its range
    VoxelSolution<Real> sum{RowTensors::Zero(9, layout.rows()), nodal_zeros<Real>(layout), largest};
    for (int k = 0; k < factors.size(); ++k) {
      if (factors[k] == 0) continue;
      sum.imposed += factors[k] / largest * problem_.solutions[k].imposed;
      sum.fluctuation +=
          static_cast<Real>(factors[k] / largest) * problem_.solutions[k].fluctuation;
    }
    return fields_of(sum, temperature_rise, VoigtField::Zero(6, points));
  }

  LocalFields respond_to(const CellLoad& load) override {
    const Layout& layout = problem_.layout;
    // The load is solved for at a size that single precision can square.
    const double unit = problem_.grid.unit;
    const double of_eigenstress = mesh_.ranks->sum(load.eigenstress.squaredNorm());
    const double of_body_force = edge_ * edge_ * mesh_.ranks->sum(load.body_force.squaredNorm());
    const double typical_stress = std::sqrt((of_eigenstress + of_body_force) / mesh_.all_voxels());
    VoxelSolution<Real> solution{RowTensors::Zero(9, layout.rows()), nodal_zeros<Real>(layout),
                                 typical_stress / unit};
    if (typical_stress > 0) {
      set_residual(load, typical_stress);
      // An eigenstress may be in balance by itself. Its own energy then gives the error a scale.
      const double energy = -of_eigenstress / (typical_stress * typical_stress);
      problem_.solver.descend(solution.fluctuation, energy, request().tolerance);
    }
    return fields_of(solution, 0, load.eigenstress);
  }

  /// That of the undisplaced grid, B^T eigenstress - N^T body_force, in units of `stress_unit`.
  void set_residual(const CellLoad& load, double stress_unit) {
    const Matrix6 stress_to_grid = problem_.grid.from_grid.transpose() / stress_unit;
    const Matrix3 force_to_grid = edge_ / stress_unit * problem_.grid.edges.inverse();
    Layout with_halo = problem_.layout;
    with_halo.first = 0;
    with_halo.end = with_halo.nz;
    Nodal<Real>& residual = problem_.solver.residual();
    residual.setZero();
    const std::vector<Eigen::Index> first = first_points();
    const auto add_voxel = [&](std::size_t voxel) {
      const CompositeVoxel composite(problem_.filling_of(voxel), request().phases);
      if (composite.layers().empty()) return;
      Eigen::Index point = first[voxel - problem_.first_own()];
      const Vector6 eigenstress =
          composite.mean_eigenstress(load.eigenstress.middleCols(point, composite.layers().size()));
      Vector3 force = Vector3::Zero();
      for (const Layer* layer : composite.layers()) {
        force += layer->fraction * load.body_force.col(point);
        ++point;
      }
      Eigen::Matrix<double, 3, 8> corners =
          stress_tensor<double>(stress_to_grid * eigenstress) * centre_gradient().transpose();
      corners.colwise() -= force_to_grid * force / 8;
      const auto [i, j, k] = with_halo.indices_of(voxel);
      add_to_corners(with_halo, residual.data(), i, j, k, corners);
    };
    LoopCancellation cancellation(request().context);
    const std::size_t in_layer = std::size_t{1} * with_halo.nx * with_halo.ny;
    add_by_layers(with_halo, [&](int k) {
      if (!mesh_.owns(k)) return;
      for (std::size_t voxel = k * in_layer; voxel < (k + 1) * in_layer; ++voxel) {
        if (!cancellation.is_requested(voxel)) add_voxel(voxel);
      }
    });
    cancellation.stop_if_requested();
    hand_over_halo(problem_.layout, residual.data());
  }

  Motion motion_of(std::size_t voxel, const VoxelSolution<Real>& solution) const {
    const auto corners = problem_.corners_of(voxel, solution.fluctuation);
    const Vector3 covariant = corners.rowwise().mean();
    return {problem_.strain_in(voxel, solution, corners),
            solution.amplitude * (from_covariant_ * covariant)};
  }

  /// Each own voxel's first point, and then their number.
  std::vector<Eigen::Index> first_points() const {
    std::vector<Eigen::Index> first{0};
    for (std::size_t voxel = problem_.first_own(); voxel < problem_.end_own(); ++voxel) {
      const SolidLayers layers = solid_layers(problem_.filling_of(voxel), request().phases);
      first.push_back(first.back() + std::ssize(layers));
    }
    return first;
  }

  LocalFields fields_of(const VoxelSolution<Real>& solution, double temperature_rise,
                        const VoigtField& eigenstress) const {
    const std::vector<Eigen::Index> first = first_points();
    LocalFields fields(first.back());
    LoopCancellation cancellation(request().context);
#pragma omp parallel for schedule(static, 256)
    for (std::size_t own = 0; own < first.size() - 1; ++own) {
      const Eigen::Index count = first[own + 1] - first[own];
      if (cancellation.is_requested(own) || count == 0) continue;
      const std::size_t voxel = problem_.first_own() + own;
      const Motion motion = motion_of(voxel, solution);
      const CompositeVoxel composite(problem_.filling_of(voxel), request().phases);
      const LayerFields layers = composite.localize(motion.strain, temperature_rise,
                                                    eigenstress.middleCols(first[own], count));
      fields.strain.middleCols(first[own], count) = layers.strain;
      fields.stress.middleCols(first[own], count) = layers.stress;
      fields.fluctuation.middleCols(first[own], count).colwise() = motion.fluctuation;
    }
    cancellation.stop_if_requested();
    return fields;
  }

  VoxelMesh mesh_;
  VoxelProblem<Real> problem_;
  double edge_;  ///< Of a cube with a voxel's volume: the grid's unit of length.
  Matrix3 from_covariant_ = edge_ * problem_.grid.edges.inverse().transpose();
};

}  // namespace

std::unique_ptr<SolvedCell> solve_on_voxels(const Shape& shape, const MeshPlan& plan,
                                            const CellRequest& request) {
  // A file of fields shows the whole repeat.
  const PrimitiveCell part =
      request.fields ? PrimitiveCell{plan.grid} : primitive_cell(shape, plan);
  MeshPlan solved = plan;
  solved.grid = part.grid;
  const double bytes = voxel_bytes(shape, solved, request);
  if (bytes > request.memory_limit) throw OutOfMemory(bytes, request.memory_limit);
  VoxelMesh mesh = voxel_mesh(shape, plan, part, request.context);
  if (needs_double(request))
    return std::make_unique<VoxelCell<double>>(std::move(mesh), request, bytes);
  return std::make_unique<VoxelCell<float>>(std::move(mesh), request, bytes);
}

}  // namespace heddle
