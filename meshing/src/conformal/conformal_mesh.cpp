#include "meshing/conformal_mesh.hpp"

#include <fmt/format.h>

#include <numeric>

#include "conformal/columns.hpp"
#include "conformal/disc.hpp"
#include "conformal/layers.hpp"
#include "conformal/regular_array.hpp"
#include "conformal/skeleton.hpp"
#include "core/helper.hpp"
#include "core/linear_algebra.hpp"
#include "core/require.hpp"
#include "geometry/locator.hpp"
#include "point_index.hpp"

namespace heddle {
namespace {

constexpr double least_jacobian_share = 0.1;  ///< Of the straight simplex's; below, it is folded.
constexpr double unfolding_step = 0.3;        ///< Of an edge's bulge.
constexpr double slice_turn = 0.02;           ///< In radians; a parabola is then a helix to 1e-7.
/// A mesh that fails is tried again this much finer: about twice the tetrahedra.
constexpr double retry_factor = 0.78;
constexpr int retries = 6;

/// Simplices with a node on each edge. A triangle's third direction is x.
class Quadratic {
 public:
  explicit Quadratic(const Skeleton& skeleton)
      : nodes(skeleton.simplices.points), corners_(skeleton.simplices.cells[0][3] < 0 ? 3 : 4) {
    std::map<Edge, int> on_edge;
    for (std::array<int, 4> cell : skeleton.simplices.cells) {
      if (straight_jacobian(cell.data()).determinant() < 0) std::swap(cell[0], cell[1]);
      connectivity.insert(connectivity.end(), cell.begin(), cell.begin() + corners_);
      for (int e = 0; e < edges(); ++e) {
        const Edge edge = edge_between(cell[simplex_edges[e][0]], cell[simplex_edges[e][1]]);
        const auto [entry, is_new] = on_edge.emplace(edge, nodes.size());
        connectivity.push_back(entry->second);
        if (!is_new) continue;
        const auto curved = skeleton.midpoints.find(edge);
        nodes.push_back(curved != skeleton.midpoints.end()
                            ? curved->second
                            : (nodes[edge[0]] + nodes[edge[1]]).eval() / 2);
      }
    }
  }

  /// Draws the edge nodes of folded simplices toward their chords, alike on periodic partners.
  void unfold(const std::vector<int>& masters) {
    for (int pass = 0; pass < 30; ++pass) {
      std::map<int, Vector3> moves;
      for (std::size_t first = 0; first < connectivity.size(); first += corners_ + edges()) {
        const int* cell = &connectivity[first];
        if (least_jacobian(cell) >= least_jacobian_share) continue;
        for (int e = 0; e < edges(); ++e)
          moves[masters[cell[corners_ + e]]] = -unfolding_step * bulge(cell, e);
      }
      if (moves.empty()) return;
      for (std::size_t node = 0; node < nodes.size(); ++node) {
        if (moves.contains(masters[node])) nodes[node] += moves[masters[node]];
      }
    }
    throw ComputationError("curved elements stay folded");
  }

  std::vector<Vector3> nodes;
  std::vector<int> connectivity;

 private:
  int edges() const { return corners_ == 3 ? 3 : 6; }

  Vector3 bulge(const int* cell, int e) const {
    return nodes[cell[corners_ + e]] -
           (nodes[cell[simplex_edges[e][0]]] + nodes[cell[simplex_edges[e][1]]]) / 2;
  }

  Matrix3 straight_jacobian(const int* cell) const {
    Matrix3 jacobian;
    jacobian.col(2) = Vector3::UnitX();
    for (int k = 1; k < corners_; ++k) jacobian.col(k - 1) = nodes[cell[k]] - nodes[cell[0]];
    return jacobian;
  }

  /// At the corners and the middles of the edges, over that of the straight simplex.
  double least_jacobian(const int* cell) const {
    const Matrix3 straight = straight_jacobian(cell);
    std::array<Matrix3, 4> at_corner{straight, straight, straight, straight};
    const auto gradient = [&](int k) -> Vector3 {
      return k > 0 ? Vector3::Unit(k - 1) : Vector3(-1, -1, 3 - corners_);
    };
    for (int e = 0; e < edges(); ++e) {
      const auto [a, b] = simplex_edges[e];
      at_corner[a] += 4 * bulge(cell, e) * gradient(b).transpose();
      at_corner[b] += 4 * bulge(cell, e) * gradient(a).transpose();
    }
    double least = INFINITY;
    for (int a = 0; a < corners_; ++a) {
      for (int b = 0; b <= a; ++b)
        least = std::min(least, ((at_corner[a] + at_corner[b]) / 2).determinant());
    }
    return least / straight.determinant();
  }

  int corners_;
};

void fill_with_tetrahedra(const Shape& shape, const Context& context, Mesh& mesh,
                          std::vector<int>& pieces) {
  const Skeleton skeleton = volume_skeleton(shape, mesh.element_size, context);
  pieces = pieces_of(skeleton, shape);
  Quadratic curved(skeleton);
  mesh.nodes = curved.nodes;
  pair_nodes(mesh);
  curved.nodes = mesh.nodes;
  curved.unfold(mesh.masters);
  mesh.nodes = std::move(curved.nodes);
  mesh.connectivity = std::move(curved.connectivity);
}

/// The eight nodes of the third of a six-node triangle that lies at corner k.
std::array<Vector3, 8> third_of(const std::vector<Vector3>& nodes, const int* triangle, int k) {
  const Vector3 corner = Vector3::Unit(k);
  const std::array<Vector3, 4> corners{corner, (corner + Vector3::Unit((k + 1) % 3)) / 2,
                                       Vector3::Constant(1.0 / 3),
                                       (corner + Vector3::Unit((k + 2) % 3)) / 2};
  std::array<Vector3, 8> quad;
  for (int i = 0; i < 8; ++i) {
    const Vector3 l = i < 4 ? corners[i] : (corners[i % 4] + corners[(i + 1) % 4]).eval() / 2;
    quad[i].setZero();
    for (int a = 0; a < 3; ++a) {
      quad[i] += l[a] * (2 * l[a] - 1) * nodes[triangle[a]] +
                 4 * l[a] * l[(a + 1) % 3] * nodes[triangle[3 + a]];
    }
  }
  return quad;
}

std::vector<Quad> unstructured_quads(const Shape& shape, double size, const Context& context) {
  const Skeleton skeleton = section_skeleton(shape, 2 * size, context);
  Quadratic curved(skeleton);
  std::vector<int> unpaired(curved.nodes.size());
  std::iota(unpaired.begin(), unpaired.end(), 0);
  curved.unfold(unpaired);
  std::vector<Quad> quads;
  const int* triangle = curved.connectivity.data();
  for (const int piece : pieces_of(skeleton, shape)) {
    for (int k = 0; k < 3; ++k) quads.push_back({third_of(curved.nodes, triangle, k), piece});
    triangle += 6;
  }
  return quads;
}

std::vector<Quad> section_quads(const Shape& shape, SectionLayout layout, double size,
                                const Context& context) {
  if (std::holds_alternative<Layers>(shape.features)) return layer_quads(shape, size);
  if (layout == SectionLayout::unstructured) return unstructured_quads(shape, size, context);
  if (std::holds_alternative<Fibres>(shape.features)) return regular_array_quads(shape, size);
  return disc_quads(shape, layout, size);
}

/// One layer, screwed along x. It is so thin that its quadratic edges follow the helices.
std::vector<Brick> slice_of(const Shape& shape, SectionLayout layout, const Context& context,
                            Mesh& mesh) {
  const double screw = shape.is_screwed() ? std::get<Screwed>(shape.symmetry).screw : 0;
  const double length = std::min(mesh.element_size, slice_turn / std::abs(screw));
  mesh.lattice(0, 0) = length;
  mesh.turn = screw * length;
  std::vector<Brick> bricks;
  for (const Quad& quad : section_quads(shape, layout, mesh.element_size, context)) {
    Brick& brick = bricks.emplace_back(Brick{.piece = quad.piece});
    for (int n = 0; n < 20; ++n) {
      const auto [place, height] = hex20_node(n);
      brick.nodes[n] = rotation_about(0, height * mesh.turn) * quad.nodes[place];
      brick.nodes[n].x() = shape.origin.x() + height * length;
    }
  }
  return bricks;
}

void fill_with_hexahedra(const std::vector<Brick>& bricks, Mesh& mesh, std::vector<int>& pieces) {
  mesh.type = ElementType::hex20;
  PointIndex index(0.02 * mesh.lattice.norm());  // spokes come very close at the axis
  for (const auto& [nodes, piece] : bricks) {
    for (const Vector3& node : nodes) mesh.connectivity.push_back(index.insert(node));
    pieces.push_back(piece);
  }
  mesh.nodes = index.points();
  pair_nodes(mesh);
}

/// Sets the axes at the element's Gauss points. Returns its volume, or NaN if it is folded.
double orient(const Shape& shape, Mesh& mesh, int element, int piece) {
  const Eigen::Matrix3Xd coordinates = mesh.coordinates_of(element);
  const Box box(coordinates.rowwise().minCoeff(), coordinates.rowwise().maxCoeff());
  Neighbourhood near = shape.solids().locator->near(box);
  const std::vector<GaussPoint>& points = reference_element(mesh.type).points;
  double volume = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double jacobian = Matrix3(coordinates * points[i].gradients.transpose()).determinant();
    volume += jacobian > 0 ? points[i].weight * jacobian : NAN;
    if (piece < 0) continue;
    const Vector3 point = coordinates * points[i].values;
    const Depth* nearest = nullptr;
    const Vector3 reach = Vector3::Constant(box.diagonal().norm());
    for (const Depth& depth : near.depths(Box(point - reach, point + reach))) {
      if (near.copies()[depth.copy].piece != piece) continue;
      if (nearest == nullptr || depth.distance < nearest->distance) nearest = &depth;
    }
    if (nearest == nullptr) return NAN;
    mesh.axes[element * points.size() + i] = near.axes(*nearest, point);
  }
  return volume;
}

void check_volumes(const Shape& shape, const Mesh& mesh, const std::vector<double>& volumes) {
  // Only edges that unfold() has straightened cost a slice more than this.
  const double tolerance = shape.has_one_section() ? 0.003 : 0.02;
  std::map<std::string, double> fractions;
  for (int element = 0; element < mesh.elements(); ++element) {
    if (std::isnan(volumes[element])) throw ComputationError("an element is inside out");
    fractions[shape.materials[mesh.phases[element]]] +=
        volumes[element] / (mesh.lattice.determinant() * shape.makeup.filled);
  }
  for (const auto& [name, wanted] : shape.makeup.fractions) {
    if (std::abs(fractions[name] - wanted) > tolerance * std::max(wanted, 0.5)) {
      throw ComputationError(fmt::format("the mesh holds a fraction {:.4f} of {}, not {:.4f}",
                                         fractions[name], name, wanted));
    }
  }
}

Mesh mesh_at_size(const Shape& shape, const MeshPlan& plan, double size, const Context& context) {
  Mesh mesh{.model = plan.model,
            .origin = shape.origin,
            .lattice = shape.lattice,
            .element_size = size,
            .materials = shape.materials};
  std::vector<int> pieces;
  if (shape.has_one_section()) {
    if (plan.layout == SectionLayout::polar && std::holds_alternative<Fibres>(shape.features))
      mesh.element_size = size_in_regular_array(shape, size);
    fill_with_hexahedra(slice_of(shape, plan.layout, context, mesh), mesh, pieces);
  } else if (plan.layout == SectionLayout::polar) {
    fill_with_hexahedra(cord_layer_bricks(shape, size), mesh, pieces);
  } else if (plan.layout == SectionLayout::columns) {
    mesh.element_size = size_of_columns(shape, size);
    fill_with_hexahedra(column_bricks(shape, plan.model, mesh.element_size), mesh, pieces);
  } else {
    fill_with_tetrahedra(shape, context, mesh, pieces);
  }
  stop_if_cancelled(context);
  for (const int piece : pieces)
    mesh.phases.push_back(piece < 0 ? 0 : shape.solids().pieces[piece]->phase);
  mesh.axes.assign(pieces.size() * reference_element(mesh.type).points.size(), Matrix3::Identity());
  std::vector<double> volumes(pieces.size());
#pragma omp parallel for schedule(dynamic, 64)
  for (int element = 0; element < mesh.elements(); ++element) {
    volumes[element] = orient(shape, mesh, element, pieces[element]);
  }
  check_volumes(shape, mesh, volumes);
  remove_void(mesh);
  require(mesh.elements() > 0 && count_parts(mesh) == 1, "",
          "nothing carries the load: the cell's pieces do not touch");
  return mesh;
}

}  // namespace

Mesh conformal_mesh(const Shape& shape, const MeshPlan& plan, const Context& context) {
  const Vector3 edges = shape.size() / plan.element_size;
  require((shape.has_one_section() ? edges.y() * edges.z() : 6 * edges.prod()) < 5e6,
          "element_size", "would give more than 5 million elements");
  bool timed_out = false;
  for (int attempt = 0;; ++attempt) {
    try {
      Mesh mesh =
          mesh_at_size(shape, plan, plan.element_size * std::pow(retry_factor, attempt), context);
      mesh.timed_out = timed_out;
      return mesh;
    } catch (const Cancelled&) {
      throw;
    } catch (const HelperUnavailable&) {
      throw;
    } catch (const ComputationError& error) {
      timed_out = timed_out || dynamic_cast<const HelperTimedOut*>(&error) != nullptr;
      if (attempt < retries) continue;
      throw ComputationError(
          fmt::format("no conformal mesh was found ({}); widen the gaps, or use mesh = \"voxel\"",
                      error.what()));
    }
  }
}

}  // namespace heddle
