#pragma once

#include "physics/elasticity/solved_cell.hpp"

namespace heddle {

/// The integral over all ranks of `term_at(p)`, a matrix of fixed size for each of a cell's points.
template <class Sum, class Term>
Sum integral_over(const SolvedCell& cell, const Term& term_at) {
  const std::vector<CellPoint>& points = cell.points();
  Sum sum = Sum::Zero();
#pragma omp parallel
  {
    Sum share = Sum::Zero();
#pragma omp for nowait
    for (std::size_t p = 0; p < points.size(); ++p) share += points[p].weight * term_at(p);
#pragma omp critical(heddle_integral)
    sum += share;
  }
  ranks_of(cell.request().context).add_up({sum.data(), static_cast<std::size_t>(sum.size())});
  return sum;
}

}  // namespace heddle
