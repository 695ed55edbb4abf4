// Yarns that overlap share the place by their gauges. This measures what each keeps.
#pragma once

#include "yarns/likeness.hpp"

namespace heddle {

struct Remainder {
  double volume = 0;     ///< Over the nominal volume.
  double unpressed = 0;  ///< The part of `volume` along spokes that touch nothing.
  double slit = 0;       ///< The part of `volume` that lies in slits, if they were looked for.

  bool is_dented() const { return unpressed < volume || slit > 0; }
};

/// The volumes of a short length of yarn, all in one unit of their own.
struct Ring {
  double nominal = 0;
  double kept = 0;
  double unpressed = 0;
  double slit = 0;

  Ring& operator+=(const Ring& other);
  Remainder remainder() const { return {kept / nominal, unpressed / nominal, slit / nominal}; }
};

/// These find a yarn's volume to 0.1 %.
inline constexpr int rings_per_stretch = 12;
inline constexpr int spokes_per_ring = 48;

struct Quadrature {
  int rings;  ///< Of equal length, in a period.
  bool finds_slits;
};

Ring ring_of(const Rivals& rivals, int index, int ring, const Quadrature& rule);

/// Whether one of the others is so much thinner that its edge may cut into this one.
bool may_be_slit(const SweptYarn& yarn, const Yarns& yarns);

/// Contact shares a place out between two centre lines, so they must not run through each other.
/// Throws InputError if they do, unless one is a far thinner stitch. Returns whether there is such
/// a one.
bool check_centres(const Rivals& rivals, const std::vector<YarnPart>& parts,
                   const std::vector<int>& stretches, const std::string& key);

/// For each yarn, into how many lengths it is cut so that none is much longer than a contact.
std::vector<int> stretches_of(const Yarns& yarns);

/// Swells each yarn until it keeps its nominal volume. Throws InputError for `key` if it cannot.
std::vector<Remainder> swell_to_volume(const Rivals& rivals, const Likeness& likeness,
                                       const std::vector<int>& stretches, const std::string& key);

/// Half of the surface that yarn `index` keeps, from `first_turn` on.
Sheet pressed_side(const std::shared_ptr<const Rivals>& rivals, int index, double first_turn);

/// The deepest that the surface of one of these parts lies inside another body, beyond the error of
/// their facets. It is measured on triangles, with CGAL, and so checks the gauges independently.
double deepest_overlap(const Rivals& rivals, const std::vector<Body>& bodies,
                       const std::vector<YarnPart>& parts);

}  // namespace heddle
