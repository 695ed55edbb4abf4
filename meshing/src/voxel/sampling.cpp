#include <atomic>
#include <utility>

#include "core/linear_algebra.hpp"
#include "core/ranks.hpp"
#include "geometry/locator.hpp"
#include "heddle/core/error.hpp"
#include "meshing/voxel_mesh.hpp"

namespace heddle {
namespace {

constexpr int tile_edge = 6;
constexpr double negligible_share = 1e-4;
/// A plane cuts a voxel within half the sum of its extents. The rest allows for curvature.
constexpr double cutting_reach = 0.6;

Layer layer_of(int phase, double fraction, const Matrix3& axes) {
  return {phase, static_cast<float>(fraction), Eigen::Quaterniond(axes).cast<float>()};
}

bool is_plain(const Filling& filling) {
  return filling.count == 1 && filling.layers[0].axes.vec().isZero(0);
}

/// Merges equal layers, keeps the largest, and scales them to fill the voxel.
Filling stack(std::vector<Layer>& layers, const Vector3& normal) {
  for (auto a = layers.begin(); a != layers.end(); ++a) {
    for (auto b = a + 1; b != layers.end(); ++b) {
      if (a->phase == b->phase && a->axes.coeffs() == b->axes.coeffs()) {
        a->fraction += std::exchange(b->fraction, 0);
        a->moment += b->moment;
        b->moment.setZero();
      }
    }
  }
  // An insertion sort, which is stable and allocates nothing.
  const auto is_larger = [](const Layer& a, const Layer& b) { return a.fraction > b.fraction; };
  for (auto next = layers.begin(); next != layers.end(); ++next)
    std::rotate(std::upper_bound(layers.begin(), next, *next, is_larger), next, next + 1);
  Filling filling{.count = 0};
  float sum = 0;
  for (const Layer& layer : layers) {
    if (layer.fraction < negligible_share || filling.count == Filling::most_layers) break;
    filling.layers[filling.count++] = layer;
    sum += layer.fraction;
  }
  for (Layer& layer : filling.layers) layer.fraction /= sum;
  if (!normal.isZero(0)) filling.normal = normal.normalized().cast<float>();
  return filling;
}

/// From the voxel's centre, in voxels.
Vector3 middle_of_eighth(int n) {
  const auto& [x, y, z] = cube_corners[n];
  return Vector3(x - 0.5, y - 0.5, z - 0.5) / 2;
}

/// Fills the voxels of one tile.
class Sampler {
 public:
  Sampler(const Shape& shape, const VoxelMesh& mesh, const Box& tile)
      : solids_(shape.solids()),
        mesh_(mesh),
        half_box_(mesh.voxel.cwiseAbs().rowwise().sum() / 2),
        radius_(half_box_.norm()),
        near_(solids_.locator->near(tile)) {
    for (int n = 0; n < 8; ++n) offsets_[n] = mesh.voxel * middle_of_eighth(n);
  }

  Filling fill(const Vector3& centre) {
    if (mesh_.element == VoxelElement::hex8) return whole(near_.containing(centre), centre);
    const Depth* inside = nullptr;
    for (const Depth& depth : near_.depths(Box(centre - half_box_, centre + half_box_))) {
      if (depth.sure_depth > radius_) {
        inside = &depth;
      } else if (depth.distance < cutting_reach * extents(depth.normal).sum()) {
        return cut(centre);
      }
    }
    return whole(inside, centre);
  }

 private:
  struct Share {
    double volume = 0;
    Vector3 moment = Vector3::Zero();
    Vector2 offset = Vector2::Zero();  ///< See Layer::moment.
    const Depth* depth = nullptr;
  };

  Vector3 extents(const Vector3& normal) const {
    return (mesh_.voxel.transpose() * normal).cwiseAbs();
  }

  Filling whole(const Depth* inside, const Vector3& centre) const {
    if (inside == nullptr) return {};
    return {.layers = {layer_of(near_.phase(*inside, centre), 1, near_.axes(*inside, centre))}};
  }

  /// Each eighth of the voxel is cut by the tangent planes of the surfaces near it.
  Filling cut(const Vector3& centre) {
    shares_.assign(near_.copies().size(), {});
    Matrix3 normals = Matrix3::Zero();
    const auto& eighths = near_.depths_in_eighths(centre, offsets_);
    for (int n = 0; n < 8; ++n) {
      for (const Depth& depth : eighths[n]) add_share(depth, n, normals);
    }
    layers_.assign(1, Layer{});
    for (const Share& share : shares_) {
      if (share.volume == 0) continue;
      const int piece = near_.copies()[share.depth->copy].piece;
      const bool in_sheath = solids_.is_sheathed() && piece > 0 && layers_.size() > 1;
      layers_[in_sheath ? 1 : 0].fraction -= static_cast<float>(share.volume);
      layers_[in_sheath ? 1 : 0].moment -= share.offset.cast<float>();
      const Vector3 middle = centre + share.moment / share.volume;
      layers_.push_back(layer_of(near_.phase(*share.depth, middle), share.volume,
                                 near_.axes(*share.depth, middle)));
      layers_.back().moment = share.offset.cast<float>();
    }
    return stack(layers_, main_direction(normals));
  }

  void add_share(const Depth& depth, int eighth, Matrix3& normals) {
    const Vector3 slope = mesh_.voxel.transpose() * depth.normal / 2;
    const double span = slope.cwiseAbs().sum();
    if (depth.distance >= span) return;
    double share = 1;
    Vector2 offset = middle_of_eighth(eighth).tail<2>();
    if (depth.distance > -span) {
      // The nearer a surface passes, the more its normal counts; one between eighths counts too.
      const Vector3 weighted = (1 - std::abs(depth.distance) / span) * depth.normal;
      normals += weighted * weighted.transpose();
      share = share_behind_plane(-depth.distance, slope.cwiseAbs());
      if (share == 0) return;
      // The part behind the plane lies off the eighth's middle, against the normal.
      offset -= slope.tail<2>() * ((1 - share) / (4 * span));
    }
    Share& sum = shares_[depth.copy];
    sum.volume += share / 8;
    sum.moment += share / 8 * offsets_[eighth];
    sum.offset += share / 8 * offset;
    sum.depth = &depth;
  }

  /// The eigenvector of the largest eigenvalue, by repeated squaring. Unlike an exact one, it
  /// does not jump where two surfaces count alike.
  static Vector3 main_direction(Matrix3 tensor) {
    if (tensor.trace() == 0) return Vector3::Zero();
    for (int i = 0; i < 4; ++i)
      tensor = (tensor * tensor).eval() / (tensor.trace() * tensor.trace());
    int column = 0;
    tensor.diagonal().maxCoeff(&column);
    return tensor.col(column);
  }

  const Solids& solids_;
  const VoxelMesh& mesh_;
  Vector3 half_box_;  ///< About a voxel.
  double radius_;
  Neighbourhood near_;
  std::array<Vector3, 8> offsets_;  ///< Of the eighths, from its centre.
  std::vector<Share> shares_;
  std::vector<Layer> layers_;
};

/// The voxels that are more than a plain phase, with their numbers.
using Special = std::vector<std::pair<std::size_t, Filling>>;

struct Tile {
  Grid first, end;
};

/// Tiles of the voxels that lie in the cell itself, and follow each other there.
std::vector<Tile> tiles_of(const Grid& inner, const VoxelMesh& mesh) {
  std::vector<Tile> tiles;
  const int layers = mesh.grid[2] - mesh.halo;  // no own node touches the upper halo's voxels
  for (int k = 0; k < layers;) {
    const int count = std::min({tile_edge, layers - k, inner[2] - mesh.layer_of(k)});
    for (int j = 0; j < inner[1] && count > 0; j += tile_edge) {
      for (int i = 0; i < inner[0]; i += tile_edge) {
        tiles.push_back(
            {{i, j, k},
             {std::min(i + tile_edge, inner[0]), std::min(j + tile_edge, inner[1]), k + count}});
      }
    }
    k += std::max(count, 1);
  }
  return tiles;
}

Special sample_tile(const Shape& shape, const Tile& tile, VoxelMesh& mesh) {
  const auto& [first, end] = tile;
  const Vector3 size(end[0] - first[0], end[1] - first[1], end[2] - first[2]);
  Box box;
  for (const auto& [x, y, z] : cube_corners) {
    box.extend(mesh.centre_of(first[0], first[1], first[2]) +
               mesh.voxel * (size.cwiseProduct(Vector3(x, y, z)) - Vector3::Constant(0.5)));
  }
  Sampler sampler(shape, mesh, box);
  Special special;
  special.reserve(static_cast<std::size_t>(size.prod()));
  for (int k = first[2]; k < end[2]; ++k) {
    for (int j = first[1]; j < end[1]; ++j) {
      for (int i = first[0]; i < end[0]; ++i) {
        const std::size_t voxel = (std::size_t{1} * k * mesh.grid[1] + j) * mesh.grid[0] + i;
        const Filling filling = sampler.fill(mesh.centre_of(i, j, k));
        mesh.voxels[voxel] = filling.layers[0].phase;
        if (!is_plain(filling)) special.emplace_back(voxel, filling);
      }
    }
  }
  special.shrink_to_fit();
  return special;
}

void sample(const Shape& shape, const std::vector<Tile>& tiles, const Context& context,
            VoxelMesh& mesh) {
  std::vector<Special> found(tiles.size());
  constexpr int tiles_between_checks = 64;
  std::atomic<bool> abandoned = false;
#pragma omp parallel for schedule(dynamic, 4)
  for (std::size_t t = 0; t < tiles.size(); ++t) {
    if (t % tiles_between_checks == 0 && context.cancelled && context.cancelled()) abandoned = true;
    if (!abandoned) found[t] = sample_tile(shape, tiles[t], mesh);
  }
  if (mesh.ranks->any(abandoned)) throw Cancelled();
  std::size_t count = mesh.fillings.size();
  for (const Special& special : found) count += special.size();
  mesh.fillings.reserve(count);
  for (Special& special : found) {
    for (const auto& [voxel, filling] : std::exchange(special, {})) {
      mesh.voxels[voxel] = mesh.fillings.size();
      mesh.fillings.push_back(filling);
    }
  }
}

void copy_image(const Image& image, const Grid& inner, VoxelMesh& mesh) {
  // By phase: the last direction, and its filling. Runs of voxels with one angle share that.
  std::vector<std::pair<Vector3, std::uint32_t>> latest(mesh.materials.size(),
                                                        {Vector3::Zero(), 0});
  for (std::size_t to = 0; to < mesh.voxels.size(); ++to) {
    const std::size_t row = to / mesh.grid[0];
    const std::size_t j = row % mesh.grid[1];
    const std::size_t k = mesh.layer_of(static_cast<int>(row / mesh.grid[1]));
    if (j >= inner[1] || k >= inner[2]) continue;
    const std::size_t from = (k * inner[1] + j) * inner[0] + to % mesh.grid[0];
    std::uint32_t& voxel = mesh.voxels[to];
    voxel = image.phase(from);
    if (!image.fibre || voxel == mesh.void_phase) continue;
    const Vector3 fibre = image.fibre(from);
    auto& [last_fibre, filling] = latest[voxel];
    if (fibre != last_fibre) {
      last_fibre = fibre;
      filling = mesh.fillings.size();
      mesh.fillings.push_back({.layers = {layer_of(voxel, 1, axes_along(fibre))}});
    }
    voxel = filling;
  }
}

}  // namespace

/// The distribution function of a sum of three uniform variables.
double share_behind_plane(double distance, const Vector3& extents) {
  const Vector3 size = extents.cwiseMax(1e-4 * extents.maxCoeff());
  const double reach = size.sum() / 2 - std::abs(distance);
  if (reach <= 0) return distance > 0 ? 1 : 0;
  const auto cubed = [](double depth) { return depth > 0 ? depth * depth * depth : 0; };
  const auto across_x = [&](double depth) { return cubed(depth) - cubed(depth - size.x()); };
  const auto across_y = [&](double depth) { return across_x(depth) - across_x(depth - size.y()); };
  const double tail = (across_y(reach) - across_y(reach - size.z())) / (6 * size.prod());
  return distance > 0 ? 1 - tail : tail;
}

VoxelMesh voxel_mesh(const Shape& shape, const MeshPlan& plan, const Context& context) {
  return voxel_mesh(shape, plan, {plan.grid}, context);
}

VoxelMesh voxel_mesh(const Shape& shape, const MeshPlan& plan, const PrimitiveCell& part,
                     const Context& context) {
  VoxelMesh mesh{.grid = part.grid,
                 .seams = part.seams,
                 .ranks = &ranks_of(context),
                 .model = plan.model,
                 .element = plan.element,
                 .origin = shape.origin,
                 .lattice = shape.lattice,
                 .materials = shape.materials};
  for (int k = 0; k < 3; ++k) {
    mesh.voxel.col(k) = shape.lattice.col(k) / plan.grid[k];
    mesh.lattice.col(k) *= 1.0 * part.grid[k] / plan.grid[k];
    if (k >= periodic_axes(plan.model)) ++mesh.grid[k];
  }
  mesh.all_layers = mesh.grid[2];
  const Portion slab = mesh.ranks->portion_of(mesh.all_layers);
  mesh.first_layer = slab.first;
  mesh.halo = mesh.ranks->count > 1 ? 1 : 0;
  mesh.grid[2] = slab.count + 2 * mesh.halo;

  mesh.void_phase =
      static_cast<int>(std::ranges::find(shape.materials, void_material) - shape.materials.begin());
  const bool porous = mesh.void_phase < std::ssize(shape.materials);
  if (!porous) mesh.materials.push_back(void_material);
  for (int phase = 0; phase < std::ssize(mesh.materials); ++phase) {
    mesh.fillings.push_back({.layers = {Layer{phase}}});
  }
  mesh.voxels.assign(std::size_t{1} * mesh.grid[0] * mesh.grid[1] * mesh.grid[2], mesh.void_phase);
  if (const Image* image = shape.image()) {
    copy_image(*image, plan.grid, mesh);
  } else {
    sample(shape, tiles_of(part.grid, mesh), context, mesh);
  }
  if (porous) remove_loose_grains(mesh);
  return mesh;
}

}  // namespace heddle
