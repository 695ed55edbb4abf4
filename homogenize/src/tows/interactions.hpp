// The field that the multipoles of all discs, and of their periodic images, make at each disc.
//
// Lengths are in radii. A disc gives off the potential Σ A_n z^-n, and lies in that of the others,
// Σ a_n z^n. In plane strain those are Kolosov and Muskhelishvili's φ, and B_n and b_n are the same
// for ψ. A series has a column for each disc and a row for each order from 1, multiplied by √n:
// that makes the interactions symmetric.
#pragma once

#include "geometry/discs.hpp"

namespace heddle {

using Series = Eigen::MatrixXcd;

class Interactions {
 public:
  /// The cell must be square. Its images fill a large circle.
  Interactions(const Discs& discs, int order);

  int order() const { return order_; }
  int discs() const { return discs_; }

  /// From A_n to the conjugate of a_n.
  Series antiplane(const Series& multipoles) const;

  /// From A_n, and below them B_n - (n - 2) A_(n-2), to the conjugates of b_n + (n + 2) a_(n+2),
  /// and below them of a_n. In these terms a disc answers each order on its own.
  Series in_plane(const Series& multipoles) const;

 private:
  /// Over the images of the arm d from the source to the target. Row k - 2 holds order k,
  /// and a few zeros follow.
  struct LatticeSums {
    int source, target;
    Eigen::VectorXcd harmonic;    ///< (k - 1)! Σ d^-k
    Eigen::VectorXcd biharmonic;  ///< k! Σ conj(d) d^-(k+1)
  };

  LatticeSums lattice_sums(const Discs& discs, int source, int target) const;

  /// Expands `outgoing` about the other discs. Both series are without the factor √n.
  Series translated(const Series& outgoing, Eigen::VectorXcd LatticeSums::*kernel) const;

  int order_, discs_;
  std::vector<LatticeSums> pairs_;
  Eigen::VectorXd roots_;  ///< √n
};

}  // namespace heddle
