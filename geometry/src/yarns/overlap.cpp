#include "yarns/cgal.hpp"
#include "yarns/contact.hpp"

namespace heddle {
namespace {

constexpr int facet_rings_per_span = 8;  ///< Of a body, whose spans may be shorter than its yarn's.
constexpr int facets_per_side = 12;

/// The rings of points from `first` to before `end`. They count on through other periods.
std::vector<Vector3> ring_points(const Body& body, int first, int end) {
  std::vector<Vector3> points;
  points.reserve((end - first) * body.sides.size() * facets_per_side);
  for (int ring = first; ring < end; ++ring) {
    const double s = 1.0 * ring / (facet_rings_per_span * body.spans);
    for (const Sheet& side : body.sides) {
      for (int j = 0; j < facets_per_side; ++j)
        points.push_back(side(s, 1.0 * j / facets_per_side));
    }
  }
  return points;
}

/// The facets of one span of a yarn's body, and of a quarter span beyond each end. It is open
/// there.
class Tube {
 public:
  /// Only the first call does anything.
  void build(const Body& body, int span, int spans) {
    std::call_once(is_built_, [&] {
      const int rings = facet_rings_per_span * body.spans / spans;
      const int margin = rings / 4;
      add_triangles(ring_points(body, span * rings - margin, (span + 1) * rings + margin + 1),
                    facets_per_side * body.sides.size());
      tree_.insert(triangles_.begin(), triangles_.end());
      tree_.do_not_accelerate_distance_queries();
      tree_.build();
    });
  }

  /// The nearest point of the surface, if `point` is inside. `across` must miss the open ends.
  std::optional<Vector3> way_out(const Vector3& point, const Vector3& across) const {
    const Vector3 off_all_edges(0.00137, 0.00291, 0.00073);
    const Kernel::Ray_3 ray(to_cgal(point), to_cgal(across + off_all_edges) - CGAL::ORIGIN);
    std::vector<Tree::Primitive_id> hits;
    tree_.all_intersected_primitives(ray, std::back_inserter(hits));
    if (hits.size() % 2 == 0) return {};
    return from_cgal(tree_.closest_point(to_cgal(point), hits.front()->vertex(0)));
  }

  /// The middles of the edges of the facets within `reach` of a point, where they err the most.
  std::vector<Vector3> edge_middles_near(const Vector3& point, double reach) const {
    const Vector3 half = Vector3::Constant(reach);
    std::vector<Tree::Primitive_id> hits;
    tree_.all_intersected_primitives(to_cgal(point - half).bbox() + to_cgal(point + half).bbox(),
                                     std::back_inserter(hits));
    std::vector<Vector3> middles;
    for (const auto& triangle : hits) {
      for (int k = 0; k < 3; ++k) {
        middles.push_back(from_cgal(CGAL::midpoint(triangle->vertex(k), triangle->vertex(k + 1))));
      }
    }
    return middles;
  }

 private:
  void add_triangles(const std::vector<Vector3>& points, std::size_t around) {
    const auto add = [&](std::size_t a, std::size_t b, std::size_t c) {
      const Kernel::Triangle_3 triangle(to_cgal(points[a]), to_cgal(points[b]), to_cgal(points[c]));
      if (!triangle.is_degenerate()) triangles_.push_back(triangle);
    };
    for (std::size_t here = 0; here + around < points.size(); ++here) {
      const std::size_t next = here - here % around + (here + 1) % around;
      add(here, next, next + around);
      add(here, next + around, here + around);
    }
  }

  std::once_flag is_built_;
  Triangles triangles_;
  Tree tree_;
};

class OverlapCheck {
 public:
  OverlapCheck(const Rivals& rivals, const std::vector<Body>& bodies)
      : rivals_(rivals), bodies_(bodies) {
    tubes_.reserve(bodies.size());
    for (const auto& yarn : rivals.yarns()) tubes_.emplace_back(yarn->spans());
  }

  /// Contact is found that well.
  double least_overlap() const { return 1e-4 * rivals_.yarns().front()->inradius; }

  double deepest_at(const YarnPart& part) {
    const Body& body = bodies_[part.yarn];
    const int rings = facet_rings_per_span * body.spans / rivals_.yarns()[part.yarn]->parts();
    double deepest = 0;
    for (const Vector3& point : ring_points(body, part.part * rings, (part.part + 1) * rings)) {
      for (const Rival& rival : rivals_.of(part))
        deepest = std::max(deepest, depth_in(rival, point));
    }
    return deepest;
  }

 private:
  /// How far a point of a yarn's facets stands out from the yarn.
  double facet_error(int yarn, const Vector3& point) const {
    Neighbourhood near = rivals_.locator().near(Box(point));
    for (const Depth& depth : near.depths(point)) {
      if (near.is_original(depth, yarn)) return std::abs(depth.distance);
    }
    return 0;
  }

  double depth_in(const Rival& rival, const Vector3& point) {
    const std::optional<int> part = rival.part_at(point);
    if (!part) return 0;
    const SweptYarn& yarn = *rival.yarn;
    const Level level = yarn.level(point - rival.copy.shift, *part);
    if (level.gauge > 1.1) return 0;
    const double along = yarn.place_along(point - rival.copy.shift, *part);
    const double periods = std::floor(along);
    const int span = static_cast<int>((along - periods) * yarn.spans()) % yarn.spans();
    const int index = rival.copy.piece;
    Tube& tube = tubes_[index][span];
    tube.build(bodies_[index], span, yarn.spans());
    const Vector3 local = point - rival.copy.shift - periods * yarn.period;
    const std::optional<Vector3> exit = tube.way_out(local, level.gradient.normalized());
    if (!exit) return 0;
    const double inside = (*exit - local).norm();
    if (inside <= least_overlap()) return 0;
    // The gauges give the facets' error only roughly, hence the factor.
    double overlap = inside - 2 * facet_error(index, *exit);
    if (overlap <= least_overlap()) return 0;
    // Beside a crease, the facets may be true at the exit and still bridge the point.
    for (const Vector3& middle : tube.edge_middles_near(local, 2 * inside)) {
      overlap = std::min(overlap, inside - 2 * facet_error(index, middle));
      if (overlap <= least_overlap()) return 0;
    }
    return overlap;
  }

  const Rivals& rivals_;
  const std::vector<Body>& bodies_;
  std::vector<std::vector<Tube>> tubes_;  ///< By yarn and span, built as they are needed.
};

}  // namespace

double deepest_overlap(const Rivals& rivals, const std::vector<Body>& bodies,
                       const std::vector<YarnPart>& parts) {
  OverlapCheck check(rivals, bodies);
  double deepest = 0;
#pragma omp parallel for schedule(dynamic, 4) reduction(max : deepest)
  for (const YarnPart& part : parts) deepest = std::max(deepest, check.deepest_at(part));
  return deepest;
}

}  // namespace heddle
