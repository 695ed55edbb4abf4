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
    std::vector<CellPoint> all;
    for (std::size_t voxel = problem_.first_own(); voxel < problem_.end_own(); ++voxel) {
      const auto [i, j, k] = problem_.layout.indices_of(voxel);
      const Vector3 position = mesh_.centre_of(i, j, k) - mesh_.centre();
      for (const Layer* layer : solid_layers(problem_.filling_of(voxel), request().phases))
        all.push_back({layer->fraction * volume, position, layer->phase, layer->rotation()});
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
        const Vector6 stress = stiffness * problem_.strain_in(voxel, problem_.solutions[k]);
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
    const auto motion_in = [&](std::size_t voxel) {
      Motion sum;
      for (int k = 0; k < amplitudes.size(); ++k) {
        if (amplitudes[k] == 0) continue;
        const Motion one = motion_of(voxel, problem_.solutions[k]);
        sum.strain += amplitudes[k] * one.strain;
        sum.fluctuation += amplitudes[k] * one.fluctuation;
      }
      return sum;
    };
    return fields_of(motion_in, temperature_rise, VoigtField::Zero(6, points));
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
    const auto motion_in = [&](std::size_t voxel) { return motion_of(voxel, solution); };
    return fields_of(motion_in, 0, load.eigenstress);
  }

  /// That of the undisplaced grid, B^T eigenstress - N^T body_force, in units of `stress_unit`.
  void set_residual(const CellLoad& load, double stress_unit) {
    const Matrix6 stress_to_grid = problem_.grid.from_grid.transpose() / stress_unit;
    const Matrix3 force_to_grid = edge_ / stress_unit * problem_.grid.edges.inverse();
    const Layout with_halo(mesh_.grid);
    Nodal<Real>& residual = problem_.solver.residual();
    residual.setZero();
    LoopCancellation cancellation(request().context);
    Eigen::Index point = 0;
    for (std::size_t voxel = problem_.first_own(); voxel < problem_.end_own(); ++voxel) {
      if (cancellation.is_requested(voxel)) break;
      const CompositeVoxel composite(problem_.filling_of(voxel), request().phases);
      if (composite.layers().empty()) continue;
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
    }
    cancellation.stop_if_requested();
    hand_over_halo(problem_.layout, residual.data());
  }

  Motion motion_of(std::size_t voxel, const VoxelSolution<Real>& solution) const {
    const Vector3 covariant = problem_.corners_of(voxel, solution.fluctuation).rowwise().mean();
    const Matrix3 from_grid = edge_ * problem_.grid.edges.inverse().transpose();
    return {problem_.strain_in(voxel, solution), solution.amplitude * from_grid * covariant};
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

  LocalFields fields_of(const std::function<Motion(std::size_t)>& motion_in,
                        double temperature_rise, const VoigtField& eigenstress) const {
    const std::vector<Eigen::Index> first = first_points();
    LocalFields fields(first.back());
    LoopCancellation cancellation(request().context);
#pragma omp parallel for schedule(static, 256)
    for (std::size_t own = 0; own < first.size() - 1; ++own) {
      const Eigen::Index count = first[own + 1] - first[own];
      if (cancellation.is_requested(own) || count == 0) continue;
      const std::size_t voxel = problem_.first_own() + own;
      const Motion motion = motion_in(voxel);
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
};

}  // namespace

std::unique_ptr<SolvedCell> solve_on_voxels(const Shape& shape, const MeshPlan& plan,
                                            const CellRequest& request) {
  const double bytes = voxel_bytes(shape, plan, request);
  if (bytes > request.memory_limit) throw OutOfMemory(bytes, request.memory_limit);
  VoxelMesh mesh = voxel_mesh(shape, plan, request.context);
  if (needs_double(request))
    return std::make_unique<VoxelCell<double>>(std::move(mesh), request, bytes);
  return std::make_unique<VoxelCell<float>>(std::move(mesh), request, bytes);
}

}  // namespace heddle
