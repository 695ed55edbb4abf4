// Tows that keep their filaments in every section: where one is squeezed, its packing rises.
#pragma once

#include "yarns/contact.hpp"

namespace heddle {

/// Swells the shape's yarns to their mean packings, and lets them bulge where they would be denser
/// than filaments can be. Then gives each length the phase of its packing, and counts it. Throws
/// InputError for `key` if there is no room.
std::vector<Remainder> press_tows(const Textile& textile, const Rivals& rivals,
                                  const std::string& key, Shape& shape);

}  // namespace heddle
