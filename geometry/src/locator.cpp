#include "geometry/locator.hpp"

#include <algorithm>
#include <numeric>
#include <unsupported/Eigen/BVH>

namespace heddle {
namespace {

/// Keeps the nearer of two surfaces that both bound a piece.
void bound(Depth& depth, double distance, const Vector3& normal) {
  depth.sure_depth = std::min(depth.sure_depth, -distance);
  if (distance <= depth.distance) return;
  depth.distance = distance;
  depth.normal = normal;
}

/// Of those whose boxes meet the box.
std::optional<int> nearest_part(const Copy& copy, const Box& box) {
  std::optional<int> found;
  double nearest = INFINITY;
  for (const auto& [part, own] : copy.parts) {
    if (!own.intersects(box)) continue;
    const double distance = (own.center() - box.center()).squaredNorm();
    if (distance >= nearest) continue;
    nearest = distance;
    found = part;
  }
  return found;
}

}  // namespace

struct Locator::Tree {
  struct Part {
    int piece, index, per_period;
  };

  std::vector<Part> parts;
  std::vector<Box> boxes;
  Eigen::KdBVH<double, 3, int> hierarchy;
};

Locator::Locator(const Solids& solids, const Matrix3& lattice)
    : pieces_(solids.pieces),
      lattice_(lattice),
      repeats_(solids.repeats),
      tree_(std::make_unique<Tree>()) {
  if (const auto* contact = std::get_if<Contact>(&solids.overlap)) clearance_ = contact->clearance;
  const Vector3 margin = Vector3::Constant(clearance_.value_or(0));
  for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
    const std::vector<Box> boxes = pieces_[piece]->boxes();
    for (int index = 0; index < std::ssize(boxes); ++index) {
      tree_->parts.push_back({piece, index, static_cast<int>(boxes.size())});
      tree_->boxes.emplace_back(boxes[index].min() - margin, boxes[index].max() + margin);
      extent_.extend(mapped(lattice_.inverse(), tree_->boxes.back()));
    }
  }
  std::vector<int> numbers(tree_->parts.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  tree_->hierarchy.init(numbers.begin(), numbers.end(), tree_->boxes.begin(), tree_->boxes.end());
}

Locator::~Locator() = default;

void Locator::collect(const Box& box, const Vector3& shift, std::vector<Copy>& copies) const {
  struct Search {
    const Tree& tree;
    Box box;
    std::vector<int> found;
    bool intersectVolume(const Box& volume) const { return box.intersects(volume); }
    bool intersectObject(int part) {
      if (box.intersects(tree.boxes[part])) found.push_back(part);
      return false;
    }
  } search{*tree_, box.translated(-shift), {}};
  Eigen::BVIntersect(tree_->hierarchy, search);

  const double tolerance = 1e-9 * lattice_.norm();
  // A shift of just half a period must round the same way whatever its round-off.
  constexpr double nearly_half = 0.4999;
  for (const int number : search.found) {
    const Tree::Part& part = tree_->parts[number];
    const Vector3& period = pieces_[part.piece]->period;
    const double periods =
        period.isZero(0) ? 0 : std::floor(shift.dot(period) / period.squaredNorm() + nearly_half);
    const Vector3 sideways = shift - periods * period;
    auto copy = std::ranges::find_if(copies, [&](const Copy& other) {
      return other.piece == part.piece && (other.shift - sideways).norm() < tolerance;
    });
    if (copy == copies.end()) {
      copy = copies.insert(
          copy,
          {part.piece, sideways.norm() < tolerance ? Vector3::Zero() : sideways, part.per_period});
    }
    copy->parts.emplace_back(part.index + static_cast<int>(periods) * part.per_period,
                             tree_->boxes[number].translated(shift));
  }
}

Neighbourhood Locator::near(const Box& box) const {
  std::vector<Copy> copies;
  if (pieces_.empty()) return {*this, copies};
  const Box place = mapped(lattice_.inverse(), box);
  Grid first{};
  Grid last{};
  for (int k = 0; k < 3; ++k) {
    if (!repeats_[k]) continue;
    first[k] = static_cast<int>(std::ceil(place.min()[k] - extent_.max()[k]));
    last[k] = static_cast<int>(std::floor(place.max()[k] - extent_.min()[k]));
  }
  for (int i = first[0]; i <= last[0]; ++i) {
    for (int j = first[1]; j <= last[1]; ++j) {
      for (int k = first[2]; k <= last[2]; ++k) collect(box, lattice_ * Vector3(i, j, k), copies);
    }
  }
  std::ranges::stable_sort(copies, {}, &Copy::piece);
  return {*this, std::move(copies)};
}

Depth Neighbourhood::depth_at(const Vector3& point, int copy, int part, const Level& level) const {
  const Piece& piece = *locator_->pieces_[copies_[copy].piece];
  const double per_slope = 1 / level.gradient.norm();
  Depth depth{copy,
              part,
              level,
              (level.gauge - 1) * per_slope,
              level.gradient * per_slope,
              (1 - level.gauge) * piece.inradius};
  for (const Limit& limit : piece.limits)
    bound(depth, limit.normal.dot(point) - limit.offset, limit.normal);
  return depth;
}

const std::vector<Depth>& Neighbourhood::depths(const Box& box) {
  const Vector3 point = box.center();
  depths_.clear();
  for (int index = 0; index < std::ssize(copies_); ++index) {
    const Copy& copy = copies_[index];
    const std::optional<int> part = nearest_part(copy, box);
    if (!part) continue;
    const Vector3 local = point - copy.shift;
    const Level level = locator_->pieces_[copy.piece]->level(local, *part);
    depths_.push_back(depth_at(local, index, *part, level));
  }
  share_by_gauge(depths_);
  return depths_;
}

const std::array<std::vector<Depth>, 8>& Neighbourhood::depths_in_eighths(
    const Vector3& centre, const std::array<Vector3, 8>& offsets) {
  constexpr double to_corner = 2.4;  // twice the offset, and a margin for the piece's bends
  const double clearance = locator_->clearance_.value_or(0);
  for (std::vector<Depth>& found : eighths_) found.clear();
  for (const Depth& middle : depths_) {
    // A convex gauge lies above its tangent plane.
    const Vector3& gradient = middle.level.gradient;
    double fall = 0;
    for (const Vector3& offset : offsets) fall = std::max(fall, gradient.dot(offset));
    if (middle.level.gauge - to_corner * fall > 1 + 2 * clearance * gradient.norm()) continue;
    const Vector3 local = centre - copies_[middle.copy].shift;
    const std::array levels = piece(middle).levels(local, offsets, middle.part);
    for (int n = 0; n < 8; ++n)
      eighths_[n].push_back(depth_at(local + offsets[n], middle.copy, middle.part, levels[n]));
  }
  for (std::vector<Depth>& found : eighths_) share_by_gauge(found);
  return eighths_;
}

/// Two yarns meet where their gauges are equal.
void Neighbourhood::share_by_gauge(std::vector<Depth>& found) const {
  if (!locator_->clearance_) return;
  const double clearance = *locator_->clearance_;
  for (auto a = found.begin(); a != found.end(); ++a) {
    for (auto b = a + 1; b != found.end(); ++b) {
      const Vector3 gradient = a->level.gradient - b->level.gradient;
      const double slope = std::max(gradient.norm(), 1e-9 * a->level.gradient.norm());
      const double distance = (a->level.gauge - b->level.gauge) / slope;
      bound(*a, clearance / 2 + distance, gradient / slope);
      bound(*b, clearance / 2 - distance, -gradient / slope);
    }
  }
}

const Depth* Neighbourhood::containing(const Vector3& point) {
  const Depth* last = nullptr;
  for (const Depth& depth : depths(point)) {
    if (depth.distance <= 0) last = &depth;
  }
  return last;
}

const Piece& Neighbourhood::piece(const Depth& depth) const {
  return *locator_->pieces_[copies_[depth.copy].piece];
}

int Neighbourhood::phase(const Depth& depth, const Vector3& point) const {
  return piece(depth).phase_at(point - copies_[depth.copy].shift, depth.part);
}

Matrix3 Neighbourhood::axes(const Depth& depth, const Vector3& point) const {
  return piece(depth).axes(point - copies_[depth.copy].shift, depth.part);
}

bool Neighbourhood::is_original(const Depth& depth, int piece) const {
  return copies_[depth.copy].piece == piece && copies_[depth.copy].shift.isZero(0);
}

}  // namespace heddle
