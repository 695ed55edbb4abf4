#include <numeric>
#include <utility>

#include "core/ranks.hpp"
#include "meshing/symmetry.hpp"

// Meshes made of some of another's elements.

namespace heddle {
namespace {

/// All the nodes, and these elements in this order.
Mesh with_elements(const Mesh& whole, const std::vector<int>& elements) {
  Mesh part{whole.type, whole.model,        whole.origin, whole.lattice,
            whole.turn, whole.element_size, whole.nodes,  whole.masters};
  part.materials = whole.materials;
  for (const int element : elements) {
    const std::size_t points = whole.axes.size() / whole.phases.size();
    const auto axes = std::span(whole.axes).subspan(element * points, points);
    part.phases.push_back(whole.phases[element]);
    part.axes.insert(part.axes.end(), axes.begin(), axes.end());
    std::ranges::copy(whole.nodes_of(element), std::back_inserter(part.connectivity));
  }
  return part;
}

Mesh without_unused_nodes(Mesh mesh) {
  const std::vector<Vector3> nodes = std::exchange(mesh.nodes, {});
  const std::vector<int> masters = std::exchange(mesh.masters, {});
  std::vector<int> numbers(nodes.size(), -1);
  for (int& node : mesh.connectivity) {
    if (numbers[node] < 0) {
      numbers[node] = static_cast<int>(mesh.nodes.size());
      mesh.nodes.push_back(nodes[node]);
    }
    node = numbers[node];
  }
  std::vector<int> stand_ins = numbers;  // for masters that are dropped
  mesh.masters.resize(mesh.nodes.size());
  for (std::size_t node = 0; node < numbers.size(); ++node) {
    if (numbers[node] < 0) continue;
    int& master = stand_ins[masters[node]];
    if (master < 0) master = numbers[node];
    mesh.masters[numbers[node]] = master;
  }
  return mesh;
}

/// Equal numbers of master nodes, in slices across the cell's longest edge.
std::vector<int> owners_of(const Mesh& mesh, const Ranks& ranks) {
  int axis = 0;
  mesh.lattice.diagonal().maxCoeff(&axis);
  std::vector<int> masters;
  for (int node = 0; node < std::ssize(mesh.nodes); ++node) {
    if (mesh.masters[node] == node) masters.push_back(node);
  }
  std::ranges::stable_sort(masters, {}, [&](int node) { return mesh.nodes[node][axis]; });
  std::vector<int> owners(mesh.nodes.size());
  for (std::size_t i = 0; i < masters.size(); ++i) {
    owners[masters[i]] = static_cast<int>(i * ranks.count / masters.size());
  }
  for (std::size_t node = 0; node < owners.size(); ++node)
    owners[node] = owners[mesh.masters[node]];
  return owners;
}

/// At index h, the image under the symmetries in the bits of h together.
std::vector<int> orbit_of(int start, const std::vector<MeshSymmetry>& symmetries,
                          std::vector<int> MeshSymmetry::*images) {
  std::vector<int> orbit(std::size_t{1} << symmetries.size(), start);
  for (std::size_t k = 0; k < symmetries.size(); ++k) {
    const std::size_t known = std::size_t{1} << k;
    for (std::size_t h = 0; h < known; ++h) orbit[known + h] = (symmetries[k].*images)[orbit[h]];
  }
  return orbit;
}

}  // namespace

FundamentalDomain fundamental_domain(const Mesh& mesh,
                                     const std::vector<MeshSymmetry>& symmetries) {
  FundamentalDomain domain{.moves = std::vector<std::uint64_t>(mesh.nodes.size()),
                           .parities = 1U << symmetries.size()};
  for (std::size_t k = 0; k < symmetries.size(); ++k) {
    for (int axis = 0; axis < 3; ++axis) {
      if (symmetries[k].signs[axis] < 0) domain.parity_of_axis[axis] |= 1U << k;
    }
  }
  std::vector<int> kept;
  for (int element = 0; element < mesh.elements(); ++element) {
    const std::vector<int> orbit = orbit_of(element, symmetries, &MeshSymmetry::elements);
    if (std::ranges::min(orbit) < element) continue;
    kept.push_back(element);
    domain.copies.push_back(static_cast<int>(orbit.size() / std::ranges::count(orbit, element)));
  }
  domain.mesh = symmetries.empty() ? mesh : with_elements(mesh, kept);
  for (std::size_t node = 0; node < mesh.nodes.size(); ++node) {
    const std::vector<int> orbit = orbit_of(mesh.masters[node], symmetries, &MeshSymmetry::nodes);
    const int master = std::ranges::min(orbit);
    domain.mesh.masters[node] = master;
    // Each move is its own inverse, so what takes the node to its master also takes it back.
    for (std::size_t h = 0; h < orbit.size(); ++h) {
      if (orbit[h] == master) domain.moves[node] |= std::uint64_t{1} << h;
    }
  }
  return domain;
}

void remove_void(Mesh& mesh) {
  std::vector<int> solid;
  for (int element = 0; element < mesh.elements(); ++element) {
    if (mesh.materials[mesh.phases[element]] != void_material) solid.push_back(element);
  }
  mesh = without_unused_nodes(with_elements(mesh, solid));
}

Mesh own_part(Mesh mesh, const Ranks& ranks) {
  if (ranks.count == 1) return mesh;
  std::vector<int> owners = owners_of(mesh, ranks);
  const auto is_own = [&](int node) { return owners[node] == ranks.rank; };
  std::vector<int> elements;
  for (int element = 0; element < mesh.elements(); ++element) {
    if (std::ranges::any_of(mesh.nodes_of(element), is_own)) elements.push_back(element);
  }
  const auto borrowed = std::stable_partition(elements.begin(), elements.end(),
                                              [&](int e) { return is_own(mesh.nodes_of(e)[0]); });
  Mesh part = with_elements(mesh, elements);
  part.borrowed = static_cast<int>(elements.end() - borrowed);
  part.owners = std::move(owners);
  part.ranks = &ranks;
  return part;
}

Mesh own_piece(const Mesh& part) {
  std::vector<int> elements(part.own_elements());
  std::iota(elements.begin(), elements.end(), 0);
  return without_unused_nodes(with_elements(part, elements));
}

}  // namespace heddle
