// The tuned numbers of the refinement and of its error estimate. Unless a reason says otherwise,
// they were fitted so that the estimate covers the true error on the cells of
// tests/homogenize/estimates.cpp. docs/validation.md has the outcome.
#pragma once

#include <array>

namespace heddle::accuracy {

// Steps, as ratios of element sizes.

/// Long enough for the change to stand out from a grid's scatter, at 3.4 times the unknowns.
inline constexpr double step = 1.5;
/// Half the cost of a full step, and enough at order 1.5 for an error of up to `near_miss` times
/// the tolerance.
inline constexpr double short_step = 1.25;
inline constexpr double near_miss = 1.4;
/// Between meshes closer than this, extrapolation would mostly magnify their scatter.
inline constexpr double least_step = 1.15;

// Orders p of an error that goes as size^p.

/// A cut voxel misplaces its surface by a share of its own size.
inline constexpr double voxel_order = 1;
/// Over a cloth's curved surfaces much of that averages out, if two steps are taken together.
inline constexpr double cloth_voxel_order = 1.5;
/// Where a far softer phase meets a contact, the strain is singular.
inline constexpr double singular_voxel_order = 0.75;
/// The energy's order for trilinear and for quadratic elements in a smooth field: the best case.
inline constexpr double trilinear_order = 2;
inline constexpr double quadratic_order = 4;
/// Distorted quadratic elements fall to this order.
inline constexpr double distorted_order = 2;
/// How much of an order that three meshes show is trusted.
inline constexpr double trusted_share_of_order = 0.75;
/// For Gmsh's meshes, whose elements are distorted, and for the first step on a layer of cords.
inline constexpr double irregular_order = trusted_share_of_order * distorted_order;
/// For the first step on a yarn's regular section.
inline constexpr double regular_section_order = 2.5;
/// The corners of a bare cord's plies are singular.
inline constexpr double bare_cord_order = 1;

// The same for the moduli on regular meshes, which tests/homogenize/unseen_estimates.cpp
// surveys. Each is about the lowest that its tuning seeds showed.

inline constexpr double yarn_moduli_order = 3.5;
/// The plies' singular corners hold little energy, unless a ply is `soft_in_shear`: that many times
/// as stiff along its fibres as in shear. Carbon tows have about 35.
inline constexpr double soft_in_shear = 50;
inline constexpr double cord_moduli_order = 2.75;
inline constexpr double cord_layer_moduli_order = 2;
inline constexpr double column_moduli_order = 2;
inline constexpr double column_moduli_order_before = 3;
/// Stiff yarns in rubber pass their load through a few elements of the film between them.
inline constexpr double film_order = 1;

// The same for the moduli of weaves on voxels, from seeds 0 to 99 of
// tests/homogenize/seeded_cloths.hpp. The longer a change's span, the less its scatter matters.

inline constexpr double weave_last_step_order = 1.5;
inline constexpr double weave_two_step_order = 1.25;
inline constexpr double weave_overall_order = 1.4;
/// Given tows touch at points, whose error falls more slowly than that of pressed tows.
inline constexpr double given_tows_safety = 1.2;
/// The first grid of a plate is far off, and the later ones converge faster.
inline constexpr double woven_plate_order = 1.5;

// Safety factors. How a grid meets the surfaces makes its error uneven.

/// As in the grid convergence index from three grids (Roache, J. Fluids Eng. 116, 1994).
inline constexpr double voxel_safety = 1.25;
/// Bending hangs on where the surfaces lie within the outer voxels.
inline constexpr double plate_voxel_safety = 1.6;
/// The first estimate rests on a grid too coarse to resolve the pieces.
inline constexpr double first_estimate_safety = 1.6;

/// A curve's error may grow along it in ways that its moduli do not show. A choice, not a fit.
inline constexpr double curve_safety = 1.25;

// Floors.

/// What the second conformal mesh may still miss of a circle, even if it agrees with the first.
inline constexpr double error_of_curved_edges = 2e-4;
/// What the second mesh of a cord layer may miss at the plies' corners and at its ring.
inline constexpr double error_of_coarse_cord_layer = 0.008;
/// The first two meshes of columns sample the yarns' contact alike. On a coated panama they agree
/// within 0.1 % on A11, and both are 2.8 % off.
inline constexpr double error_of_coarse_contact = 0.03;
/// The first four have as many elements through the thickness, so no change shows that error.
inline constexpr std::array errors_of_columns{0.05, 0.007, 0.005};
/// With stiff yarns in rubber, two coarse meshes may agree within 6 % and both be 40 % off.
inline constexpr std::array errors_of_columns_in_rubber{0.5, 0.15, 0.02};
/// A stack also has the film between its plies' crowns, which the first meshes hardly resolve.
inline constexpr std::array errors_of_stacked_columns{0.05, 0.013, 0.008};
inline constexpr std::array errors_of_stacked_columns_in_rubber{0.5, 0.35, 0.15};
/// The round-off of a factorization.
inline constexpr double direct_solver_error = 1e-9;
/// Iterations leave this share of the tolerance, so that they do not blur the meshes' changes.
inline constexpr double iterative_share_of_tolerance = 0.01;
inline constexpr double least_iterative_error = 1e-8;
/// With no tolerance to go by, six digits.
inline constexpr double iterative_error_on_fixed_mesh = 1e-6;
/// A cell may be built to have no expansion, so errors refer to at least this share of its
/// materials'.
inline constexpr double least_expansion = 0.25;

// A plate's transverse shear, which is a correction to its bending. Both are choices, not fits.

/// A larger error is warned of.
inline constexpr double large_shear_error = 0.1;
/// From about a second's work on, the finest mesh is spared unless the error would be large.
inline constexpr double unknowns_of_costly_shear = 3e5;

// Giving up early.

/// Earlier estimates are too rough to give up on, unless they are `far_off` for a known reason.
inline constexpr int meshes_before_giving_up = 4;
inline constexpr double far_off = 0.5;

}  // namespace heddle::accuracy
