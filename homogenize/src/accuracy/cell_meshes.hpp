// How the meshes of a cell are refined, and how they converge, whatever is solved on them.
#pragma once

#include "accuracy/refine.hpp"
#include "meshing/plan.hpp"

namespace heddle {

/// What the materials do to convergence.
struct Difficulty {
  bool is_singular = false;       ///< One phase is far stiffer than another.
  bool is_known_slow = false;     ///< See why_slow_to_converge().
  bool is_soft_in_shear = false;  ///< See accuracy::soft_in_shear.
};

/// The factors are those of refined(shape, base, factor).
MeshSequence mesh_sequence(const Shape& shape, const MeshPlan& base, double memory_limit);

/// For a quantity that converges as the energy does. Its solver's error is left at zero.
RefinementRule refinement_rule(const Shape& shape, const MeshPlan& base, double tolerance,
                               Difficulty difficulty);

/// The same for a cell's moduli and expansion, of whose convergence more is known.
RefinementRule rule_for_moduli(const Shape& shape, const MeshPlan& base, double tolerance,
                               Difficulty difficulty);

/// See MeshLevel::fineness.
double fineness_of(const Shape& shape, const MeshPlan& base, double factor, std::size_t unknowns);

}  // namespace heddle
