// Symmetries split a periodic mesh's linear problem into small ones, one for each way of being even
// or odd under them (Bossavit, Comput. Methods Appl. Mech. Eng. 56, 1986).
#pragma once

#include <cstdint>
#include <functional>

#include "meshing/mesh.hpp"

namespace heddle {

/// A mirror, a half turn, an inversion or half a period, perhaps with a glide. Done twice, it
/// leaves the periodic mesh where it was.
struct MeshSymmetry {
  Vector3 signs;              ///< By axis: -1 if it is reversed.
  std::vector<int> nodes;     ///< For each master node, the master of its image.
  std::vector<int> elements;  ///< Each one's image.
};

/// Whether a phase is the same material after this rotation or reflection of its axes.
using MaterialSymmetry = std::function<bool(int phase, const Matrix3& turn)>;

/// Independent ones that commute, each checked on every node and Gauss point. A slice or a beam has
/// none.
std::vector<MeshSymmetry> symmetries_of(const Mesh& mesh, const MaterialSymmetry& is_unchanged);

/// Bit k is set if a field changes its sign under symmetry k.
using Parity = unsigned;

/// What is left of a mesh if each element stands for all its images.
struct FundamentalDomain {
  Mesh mesh;                ///< With all the nodes. One master stands for all its images.
  std::vector<int> copies;  ///< How many elements each stands for.
  /// For each node, bit h is set if the symmetries in the bits of h together take its master to it.
  std::vector<std::uint64_t> moves;
  std::array<Parity, 3> parity_of_axis{};
  Parity parities = 1;  ///< How many there are.

  /// For each node, its displacement over its master's, by axis: 1, -1, or 0 if both must vanish.
  std::vector<Vector3> signs(Parity parity) const;
};

/// With no symmetries it is the mesh itself, which may then be one rank's part.
FundamentalDomain fundamental_domain(const Mesh& mesh, const std::vector<MeshSymmetry>& symmetries);

}  // namespace heddle
