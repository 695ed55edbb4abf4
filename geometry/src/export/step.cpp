// Solids in STEP (ISO 10303-21 and AP214): a B-spline face for each side of a body, and two flat
// ends. The topology is known, so it is written directly: OpenCASCADE's translator takes 14 s for a
// draft of 62 x 62, and loading it would delay every run. The tests read the files back with it.
#include <fmt/format.h>

#include "export/spline_patch.hpp"
#include "geometry/facets.hpp"
#include "heddle/core/error.hpp"

namespace heddle {
namespace {

/// An entity's number.
using StepId = int;
using StepIds = std::vector<StepId>;

constexpr std::string_view step_header = R"(ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('Heddle cell'),'2;1');
FILE_NAME('','',(''),(''),'Heddle','Heddle','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));
ENDSEC;
DATA;
#1=APPLICATION_CONTEXT('core data for automotive mechanical design processes');
#2=APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,#1);
#3=PRODUCT_CONTEXT('',#1,'mechanical');
#4=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#5=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.));
#6=(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.));
#7=(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT());
#8=UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-07),#5,'distance_accuracy_value','');
#9=(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#8))
GLOBAL_UNIT_ASSIGNED_CONTEXT((#5,#6,#7)) REPRESENTATION_CONTEXT('','3D'));
)";
constexpr StepId product_context = 3;
constexpr StepId definition_context = 4;
constexpr StepId space_context = 9;  ///< The header's last.

/// The lists are broken into lines, as some readers limit their length.
constexpr std::size_t items_per_line = 8;

template <class Item, class Write>
std::string step_list(const std::vector<Item>& items, const Write& write) {
  std::string text = "(";
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) text += i % items_per_line == 0 ? ",\n" : ",";
    text += write(items[i]);
  }
  return text + ")";
}

std::string references(const StepIds& ids) {
  return step_list(ids, [](StepId id) { return fmt::format("#{}", id); });
}

/// Of a clamped uniform basis with so many poles.
struct StepKnots {
  explicit StepKnots(std::size_t poles) {
    const std::size_t intervals = poles - spline_degree;
    std::vector<int> counts(intervals + 1, 1);
    counts.front() = counts.back() = spline_degree + 1;
    std::vector<double> places(intervals + 1);
    for (std::size_t i = 0; i <= intervals; ++i) places[i] = 1.0 * i / intervals;
    multiplicities = step_list(counts, [](int count) { return std::to_string(count); });
    values = step_list(places, [](double place) { return fmt::format("{:.14f}", place); });
  }

  std::string multiplicities, values;
};

/// The poles of one side: for each place across it, those along it.
using PoleColumns = std::vector<StepIds>;

/// A body's edges at one of its ends, by side.
struct StepRim {
  StepIds vertices, edges;
};

class StepWriter {
 public:
  /// Each side's last edge is taken from the next one's first.
  void add_body(const std::vector<SplinePatch>& sides) {
    const std::size_t count = sides.size();
    std::vector<PoleColumns> poles(count);
    for (std::size_t k = 0; k < count; ++k) poles[k] = add_poles(sides[k]);
    for (std::size_t k = 0; k < count; ++k) poles[k].push_back(poles[(k + 1) % count].front());
    const int last = sides[0].along - 1;
    const StepRim start = add_rim(poles, 0);
    const StepRim end = add_rim(poles, last);
    StepIds seams(count);
    for (std::size_t k = 0; k < count; ++k)
      seams[k] = add_edge(poles[k].front(), start.vertices[k], end.vertices[k]);

    StepIds faces, around_start, around_end;
    for (std::size_t k = 0; k < count; ++k) {
      const StepIds loop{oriented(start.edges[k], true), oriented(seams[(k + 1) % count], true),
                         oriented(end.edges[k], false), oriented(seams[k], false)};
      faces.push_back(add_face(add_surface(poles[k]), loop));
      around_start.push_back(oriented(start.edges[count - 1 - k], false));
      around_end.push_back(oriented(end.edges[k], true));
    }
    faces.push_back(add_face(add_plane(sides, 0, -1), around_start));
    faces.push_back(add_face(add_plane(sides, last, 1), around_end));
    add_product(add("MANIFOLD_SOLID_BREP('',#{})", add("CLOSED_SHELL('',{})", references(faces))));
  }

  std::string finish() && { return std::move(text_.append("ENDSEC;\nEND-ISO-10303-21;\n")); }

 private:
  template <class... Values>
  StepId add(fmt::format_string<Values...> entity, Values&&... values) {
    fmt::memory_buffer line;
    fmt::format_to(fmt::appender(line), "#{}=", ++last_id_);
    fmt::format_to(fmt::appender(line), entity, std::forward<Values>(values)...);
    text_.append(line.data(), line.size()).append(";\n");
    return last_id_;
  }

  StepId add_triple(std::string_view kind, const Vector3& v) {
    return add("{}('',({:.11E},{:.11E},{:.11E}))", kind, v.x(), v.y(), v.z());
  }

  /// Without the last column.
  PoleColumns add_poles(const SplinePatch& side) {
    PoleColumns columns(side.across - 1, StepIds(side.along));
    for (int j = 0; j + 1 < side.across; ++j) {
      for (int i = 0; i < side.along; ++i)
        columns[j][i] = add_triple("CARTESIAN_POINT", side.pole(i, j));
    }
    return columns;
  }

  StepId add_edge(const StepIds& poles, StepId from, StepId to) {
    const StepKnots knots(poles.size());
    const StepId curve =
        add("B_SPLINE_CURVE_WITH_KNOTS('',{},{},\n.UNSPECIFIED.,.F.,.F.,{},\n{},.UNSPECIFIED.)",
            spline_degree, references(poles), knots.multiplicities, knots.values);
    return add("EDGE_CURVE('',#{},#{},#{},.T.)", from, to, curve);
  }

  StepRim add_rim(const std::vector<PoleColumns>& sides, int row) {
    StepRim rim{StepIds(sides.size()), StepIds(sides.size())};
    for (std::size_t k = 0; k < sides.size(); ++k)
      rim.vertices[k] = add("VERTEX_POINT('',#{})", sides[k].front()[row]);
    for (std::size_t k = 0; k < sides.size(); ++k) {
      StepIds poles(sides[k].size());
      for (std::size_t j = 0; j < poles.size(); ++j) poles[j] = sides[k][j][row];
      rim.edges[k] = add_edge(poles, rim.vertices[k], rim.vertices[(k + 1) % sides.size()]);
    }
    return rim;
  }

  /// Its first parameter runs across and its second along, so that its normal points outward.
  StepId add_surface(const PoleColumns& poles) {
    const StepKnots across(poles.size());
    const StepKnots along(poles.front().size());
    return add(
        "B_SPLINE_SURFACE_WITH_KNOTS('',{0},{0},{1},\n.UNSPECIFIED.,.F.,.F.,.F.,{2},\n{3},\n{4},\n{"
        "5},"
        ".UNSPECIFIED.)",
        spline_degree, step_list(poles, references), across.multiplicities, along.multiplicities,
        across.values, along.values);
  }

  /// Through one row of poles. Its normal is their vector area, times `sign`.
  StepId add_plane(const std::vector<SplinePatch>& sides, int row, double sign) {
    const Vector3 origin = sides[0].pole(row, 0);
    Vector3 area = Vector3::Zero();
    for (const SplinePatch& side : sides) {
      for (int j = 1; j < side.across; ++j)
        area += (side.pole(row, j - 1) - origin).cross(side.pole(row, j) - origin);
    }
    const Vector3 normal = sign * area.normalized();
    const StepId point = add_triple("CARTESIAN_POINT", origin);
    const StepId axis = add_triple("DIRECTION", normal);
    const StepId first_axis = add_triple("DIRECTION", normal.unitOrthogonal());
    return add("PLANE('',#{})", add("AXIS2_PLACEMENT_3D('',#{},#{},#{})", point, axis, first_axis));
  }

  StepId oriented(StepId edge, bool is_forward) {
    return add("ORIENTED_EDGE('',*,*,#{},.{}.)", edge, is_forward ? 'T' : 'F');
  }

  /// The loop goes anticlockwise about the surface's normal.
  StepId add_face(StepId surface, const StepIds& loop) {
    const StepId bound =
        add("FACE_OUTER_BOUND('',#{},.T.)", add("EDGE_LOOP('',{})", references(loop)));
    return add("ADVANCED_FACE('',(#{}),#{},.T.)", bound, surface);
  }

  void add_product(StepId solid) {
    const StepId product =
        add("PRODUCT('body {0}','body {0}','',(#{1}))", ++products_, product_context);
    add("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#{}))", product);
    const StepId formation = add("PRODUCT_DEFINITION_FORMATION('','',#{})", product);
    const StepId definition =
        add("PRODUCT_DEFINITION('design','',#{},#{})", formation, definition_context);
    const StepId shape = add("PRODUCT_DEFINITION_SHAPE('','',#{})", definition);
    const StepId brep =
        add("ADVANCED_BREP_SHAPE_REPRESENTATION('',(#{}),#{})", solid, space_context);
    add("SHAPE_DEFINITION_REPRESENTATION(#{},#{})", shape, brep);
  }

  std::string text_{step_header};
  StepId last_id_ = space_context;
  int products_ = 0;
};

std::vector<SplinePatch> patches_of(const Body& body, int detail) {
  std::vector<SplinePatch> patches;
  patches.reserve(body.sides.size());
  for (const Sheet& side : body.sides)
    patches.push_back(interpolate_sheet(side, 2 * detail * body.spans, 4 * detail));
  return patches;
}

void check_seams(const std::vector<SplinePatch>& sides) {
  const int last = sides[0].across - 1;
  const double tolerance = 1e-5 * (sides[0].pole(0, 0) - sides[0].pole(0, last)).norm();
  for (std::size_t k = 0; k < sides.size(); ++k) {
    const SplinePatch& next = sides[(k + 1) % sides.size()];
    for (int i = 0; i < next.along; ++i) {
      if ((sides[k].pole(i, last) - next.pole(i, 0)).norm() <= tolerance) continue;
      throw ComputationError("a STEP solid is not closed");
    }
  }
}

}  // namespace

std::string step_file(const Geometry& geometry) {
  const std::vector<Body>& bodies = bodies_of(geometry);
  const int detail = export_detail(bodies);
  std::vector<std::vector<SplinePatch>> patches(bodies.size());
#pragma omp parallel for schedule(dynamic)
  for (std::size_t i = 0; i < bodies.size(); ++i) patches[i] = patches_of(bodies[i], detail);
  StepWriter writer;
  for (const std::vector<SplinePatch>& sides : patches) {
    check_seams(sides);
    writer.add_body(sides);
  }
  return std::move(writer).finish();
}

}  // namespace heddle
