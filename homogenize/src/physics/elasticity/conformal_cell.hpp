#pragma once

#include "physics/elasticity/solved_cell.hpp"

namespace heddle {

/// One factorization serves all loads of a parity; a cord's bending takes a second, complex one.
/// Every rank gives the whole mesh.
std::unique_ptr<SolvedCell> solve_on_conformal_mesh(Mesh mesh, const CellRequest& request);

}  // namespace heddle
