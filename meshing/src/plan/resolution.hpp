// What each kind of feature asks of a mesh.
#pragma once

#include "meshing/plan.hpp"

namespace heddle {

/// The coarsest meshes that resolve the features. Refinement starts from them.
struct Resolution {
  Grid grid;
  double element_size = 0;  ///< Zero if there is no conformal mesh.
  Route quickest = Route::voxel;
  bool is_fixed = false;  ///< Whether the grid is the only one.
};

Resolution resolution_of(const Shape& shape);

/// Empty if a conformal mesh is possible.
std::string why_not_conformal(const Shape& shape);

/// Whether it is one ply of a weave of given tows in a matrix, and the size of its base mesh.
bool suits_columns(const Shape& shape);
double coarsest_columns(const Shape& shape);

/// The element size of the coarsest rings and spokes in a regular array of fibres.
double coarsest_regular_array(const Shape& shape);

/// Of a yarn's height: what that mesh leaves of the matrix between yarns that touch. A bond at a
/// point would be singular, and the stiffness would jump about from mesh to mesh.
inline constexpr double thinnest_film = 0.01;
/// Of the spacing: what it leaves between neighbours, by blunting their edges. In less, the matrix
/// would be squeezed inside out as the yarns flatten.
inline constexpr double least_gap = 0.05;

}  // namespace heddle
