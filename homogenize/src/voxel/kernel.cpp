// The trilinear element in its Hadamard basis: sums and differences of the corners give the
// constant, linear and bilinear parts of the strain, which do no work on each other.
#include "voxel/kernel.hpp"

#include <algorithm>
#include <vector>

#include "voxel/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "voxel/kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#define UNROLL _Pragma("GCC unroll 36")

HWY_BEFORE_NAMESPACE();
namespace heddle::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real, Terms terms>
class Sweeper {
  using Tag = hn::CappedTag<Real, Layout::block>;
  using V = hn::Vec<Tag>;

  /// By component, then by corner or mode. Bits 0, 1 and 2 of that index stand for x, y and z.
  using Modes = V[3][8];

 public:
  explicit Sweeper(const Sweep<Real>& job)
      : job_(job),
        layout_(job.layout),
        stride_((layout_.blocks + 1) * Layout::block),
        corners_(24 * stride_),
        turned_(12 * stride_) {}

  double run(int first, int end) {
    double work = 0;
    for (int k = first - 1; k < end; ++k) {
      if (k + 1 < end) std::fill_n(job_.force + layout_.at(0, 0, k + 1), layout_.plane, Real{0});
      const int layer = (k + layout_.nz) % layout_.nz;
      for (int j = 0; j < layout_.ny; ++j) {
        sweep_row(j, layer, k >= first);
        for (int edge = k >= first ? 0 : 2; edge < (k + 1 < end ? 4 : 2); ++edge)
          add_to_row(layout_.node_row(j, layer, edge), edge);
      }
      if (k >= first) work += work_on_plane(k);
    }
    return work;
  }

 private:
  static constexpr int voigt(int i, int j) { return i == j ? i : 6 - i - j; }

  static HWY_INLINE V term(const Real* block, int index) {
    return hn::LoadU(Tag(), block + index * Layout::block);
  }

  /// Sums and differences along each axis; `transposed` goes from modes back to corners.
  template <bool transposed>
  static HWY_INLINE void butterflies(V (&v)[8]) {
    UNROLL for (int bit = 1; bit < 8; bit *= 2) {
      UNROLL for (int low = 0; low < 8; ++low) {
        if ((low & bit) != 0) continue;
        const V a = v[low];
        const V b = v[low | bit];
        v[low] = transposed ? a - b : a + b;
        v[low | bit] = transposed ? a + b : b - a;
      }
    }
  }

  /// The stress of the strain part that varies along the axes in `varies`, added to `out`.
  template <int varies>
  static HWY_INLINE void add_part(const Real* block, const Modes& in, Real weight, Modes& out) {
    const auto acts = [](int axis) { return (varies >> axis & 1) == 0; };
    V strain[6];
    V stress[6];
    bool active[6] = {};
    UNROLL for (int c = 0; c < 3; ++c) {
      UNROLL for (int a = 0; a < 3; ++a) {
        if (!acts(a)) continue;
        const V gradient = in[c][varies | 1 << a];
        strain[voigt(c, a)] = active[voigt(c, a)] ? strain[voigt(c, a)] + gradient : gradient;
        active[voigt(c, a)] = true;
      }
    }
    UNROLL for (int i = 0; i < 6; ++i) {
      stress[i] = hn::Zero(Tag());
      UNROLL for (int j = 0; j < 6; ++j) {
        const int index = stiffness_term(terms, i, j);
        if (!active[i] || !active[j] || index < 0) continue;
        stress[i] = hn::MulAdd(term(block, index), strain[j], stress[i]);
      }
    }
    UNROLL for (int c = 0; c < 3; ++c) {
      UNROLL for (int a = 0; a < 3; ++a) {
        if (!acts(a)) continue;
        V& force = out[c][varies | 1 << a];
        force = hn::MulAdd(hn::Set(Tag(), weight), stress[voigt(c, a)], force);
      }
    }
  }

  /// The processor does not foresee the order in which a tangent's terms are read.
  static HWY_INLINE void prefetch_after(const Real* block) {
    constexpr int count = term_count(terms);
    UNROLL for (int t = 0; t < count; ++t)
        __builtin_prefetch(block + (2 * count + t) * Layout::block);
  }

  /// Nor does it foresee which of an image's shared blocks comes next.
  HWY_INLINE void prefetch_shared(std::size_t place) const {
    constexpr std::size_t ahead = 3;
    constexpr int count = term_count(terms);
    const std::size_t number = job_.block[std::min(place + ahead, last_block_)];
    const Real* block = job_.blocks + number * count * Layout::block;
    UNROLL for (int t = 0; t <= count; ++t) __builtin_prefetch(block + t * Layout::block);
  }

  /// F C sym(F^T G) + G S. add_part() takes F^T G for a gradient, and gives the stress of that.
  static HWY_INLINE void add_factored(const Real* block, const Modes& in, Modes& out) {
    prefetch_after(block);
    const V sixteenth = hn::Set(Tag(), Real{1} / 16);
    Modes pulled;
    Modes second;
    UNROLL for (int g = 0; g < 9; ++g) {
      V sum = hn::Zero(Tag());
      UNROLL for (int c = 0; c < 3; ++c) sum =
          hn::MulAdd(term(block, factored_deformation + g % 3 * 3 + c), in[c][1 << g / 3], sum);
      pulled[g % 3][1 << g / 3] = sum;
      second[g % 3][1 << g / 3] = hn::Zero(Tag());
    }
    add_part<0>(block, pulled, 1, second);
    UNROLL for (int g = 0; g < 9; ++g) {
      V sum = hn::Zero(Tag());
      UNROLL for (int b = 0; b < 3; ++b) {
        sum = hn::MulAdd(term(block, factored_deformation + 3 * b + g % 3), second[b][1 << g / 3],
                         sum);
        sum = hn::MulAdd(in[g % 3][1 << b], term(block, factored_stress + voigt(b, g / 3)), sum);
      }
      out[g % 3][1 << g / 3] = sum * sixteenth;
    }
  }

  static HWY_INLINE void add_general(const Real* block, const Modes& in, Modes& out) {
    prefetch_after(block);
    UNROLL for (int i = 0; i < 9; ++i) {
      V stress = hn::Zero(Tag());
      UNROLL for (int j = 0; j < 9; ++j) stress =
          hn::MulAdd(term(block, tangent_term(terms, i, j)), in[j % 3][1 << j / 3], stress);
      out[i % 3][1 << i / 3] = stress * hn::Set(Tag(), Real{1} / 16);
    }
  }

  /// A mode's sum is 4, 2 or 1 times its coefficient, whose square has the mean 1, 1/12 or 1/144.
  HWY_INLINE void respond(const Real* block, const Modes& in, Modes& out) const {
    if constexpr (terms == Terms::general || terms == Terms::symmetric) {
      add_general(block, in, out);
    } else if constexpr (terms == Terms::factored) {
      add_factored(block, in, out);
    } else if constexpr (terms == Terms::stress) {
      UNROLL for (int i = 0; i < 9; ++i) out[i % 3][1 << i / 3] =
          term(block, i) * hn::Set(Tag(), Real{1} / 4);
    } else {
      add_part<0>(block, in, Real{1} / 16, out);
    }
    if constexpr (terms == Terms::hex8 || terms == Terms::orthotropic_hex8) {
      add_part<1>(block, in, Real{1} / 48, out);
      add_part<2>(block, in, Real{1} / 48, out);
      add_part<4>(block, in, Real{1} / 48, out);
      add_part<3>(block, in, Real{1} / 144, out);
      add_part<5>(block, in, Real{1} / 144, out);
      add_part<6>(block, in, Real{1} / 144, out);
    } else {
      const V modulus = term(block, term_count(terms) - 1);
      UNROLL for (int c = 0; c < 3; ++c) {
        UNROLL for (int m = 0; m < 4; ++m) {
          const int mode = m < 3 ? 7 ^ 1 << m : 7;
          out[c][mode] = modulus * hn::Set(Tag(), job_.hourglass[c][m]) * in[c][mode];
        }
      }
    }
  }

  /// From the row's first voxel on. Beyond a seam that takes a copy.
  const Real* displacements_of(const Layout::NodeRow& nodes, int c, int edge) {
    const Real* row = job_.displacement + layout_.at(c, nodes.j, nodes.k);
    if (nodes.turn == 0) return row;
    Real* copy = &turned_[(4 * c + edge) * stride_];
    std::rotate_copy(row, row + nodes.turn, row + layout_.nx, copy);
    copy[layout_.nx] = copy[0];
    return copy;
  }

  void sweep_row(int j, int k, bool owned) {
    const Tag tag;
    const std::size_t row = static_cast<std::size_t>(k) * layout_.ny + j;
    const Real* rows[3][4];
    for (int edge = 0; edge < 4; ++edge) {
      const Layout::NodeRow nodes = layout_.node_row(j, k, edge);
      for (int c = 0; c < 3; ++c) rows[c][edge] = displacements_of(nodes, c, edge);
    }
    const double* gradient = job_.gradients == nullptr ? nullptr : job_.gradients + 9 * row;
    const bool summing = owned && job_.stresses != nullptr;
    V sums[9];
    UNROLL for (V& sum : sums) sum = hn::Zero(tag);
    const std::size_t stride = stride_;
    Real* const corners = corners_.data();
    for (int i = 0; i < layout_.nx; i += hn::Lanes(tag)) {
      const std::size_t place = row * layout_.blocks + i / Layout::block;
      const std::size_t number = job_.block[place];
      if constexpr (term_count(terms) <= term_count(Terms::hex8)) prefetch_shared(place);
      Modes in;
      Modes out;
      UNROLL for (int c = 0; c < 3; ++c) {
        UNROLL for (int n = 0; n < 8; ++n) {
          in[c][n] = hn::LoadU(tag, rows[c][n / 2] + i + n % 2);
          out[c][n] = hn::Zero(tag);
        }
        butterflies<false>(in[c]);
      }
      if (gradient != nullptr) {
        UNROLL for (int g = 0; g < 9; ++g) in[g % 3][1 << g / 3] +=
            hn::Set(tag, static_cast<Real>(4 * gradient[g]));
      }
      respond(job_.blocks + number * term_count(terms) * Layout::block + i % Layout::block, in,
              out);
      if (summing) {
        UNROLL for (int g = 0; g < 9; ++g) sums[g] += out[g % 3][1 << g / 3];
      }
      UNROLL for (int c = 0; c < 3; ++c) {
        butterflies<true>(out[c]);
        UNROLL for (int n = 0; n < 8; ++n)
            hn::StoreU(out[c][n], tag, corners + (8 * c + n) * stride + i + n % 2);
      }
    }
    for (int g = 0; summing && g < 9; ++g) {
      job_.stresses[9 * row + g] = 4.0 * hn::GetLane(hn::SumOfLanes(tag, sums[g]));
    }
  }

  /// Adds the forces on the two corners of that edge. Past the row's end this adds only zeros.
  void add_to_row(const Layout::NodeRow& nodes, int edge) {
    const Tag tag;
    const int nx = layout_.nx;
    for (int c = 0; c < 3; ++c) {
      Real* force = job_.force + layout_.at(c, nodes.j, nodes.k);
      const Real* left = &corners_[(8 * c + 2 * edge) * stride_];
      const Real* right = left + stride_;
      if (nodes.turn > 0) {
        const int before_seam = nx - nodes.turn;
#pragma omp simd
        for (int i = 0; i < before_seam; ++i) force[nodes.turn + i] += left[i] + right[i];
#pragma omp simd
        for (int i = before_seam; i < nx; ++i) force[i - before_seam] += left[i] + right[i];
      } else {
        for (int i = 0; i < nx; i += hn::Lanes(tag)) {
          const V sum = hn::LoadU(tag, left + i) + hn::LoadU(tag, right + i);
          hn::StoreU(hn::LoadU(tag, force + i) + sum, tag, force + i);
        }
      }
      force[nodes.turn] += right[nx];
      force[nx] = 0;
    }
  }

  double work_on_plane(int k) const {
    const Tag tag;
    constexpr std::size_t run = 64 * Layout::block;  // then on in double precision
    double work = 0;
    for (std::size_t from = k * layout_.plane, end = from + layout_.plane; from < end;
         from += run) {
      V sum = hn::Zero(tag);
      for (std::size_t i = from; i < std::min(from + run, end); i += hn::Lanes(tag)) {
        sum =
            hn::MulAdd(hn::LoadU(tag, job_.force + i), hn::LoadU(tag, job_.displacement + i), sum);
      }
      work += hn::GetLane(hn::SumOfLanes(tag, sum));
    }
    return work;
  }

  const Sweep<Real> job_;
  const Layout layout_;
  const std::size_t last_block_ = layout_.rows() * layout_.blocks - 1;
  const std::size_t stride_;
  std::vector<Real> corners_;  ///< One row's forces, by component and corner.
  std::vector<Real> turned_;   ///< Its displacements, by component and edge, where they are copied.
};

template <class Real>
double sweep_any(const Sweep<Real>& job, int first, int end) {
  if (job.terms == Terms::hex8) return Sweeper<Real, Terms::hex8>(job).run(first, end);
  if (job.terms == Terms::orthotropic_hex8)
    return Sweeper<Real, Terms::orthotropic_hex8>(job).run(first, end);
  if (job.terms == Terms::general) return Sweeper<Real, Terms::general>(job).run(first, end);
  if (job.terms == Terms::symmetric) return Sweeper<Real, Terms::symmetric>(job).run(first, end);
  if (job.terms == Terms::stress) return Sweeper<Real, Terms::stress>(job).run(first, end);
  if (job.terms == Terms::factored) return Sweeper<Real, Terms::factored>(job).run(first, end);
  return Sweeper<Real, Terms::one_point>(job).run(first, end);
}

double sweep_float(const Sweep<float>& job, int first, int end) {
  return sweep_any(job, first, end);
}
double sweep_double(const Sweep<double>& job, int first, int end) {
  return sweep_any(job, first, end);
}

}  // namespace heddle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace heddle {

HWY_EXPORT(sweep_float);
HWY_EXPORT(sweep_double);

double sweep(const Sweep<float>& job, int first, int end) {
  return HWY_DYNAMIC_DISPATCH(sweep_float)(job, first, end);
}

double sweep(const Sweep<double>& job, int first, int end) {
  return HWY_DYNAMIC_DISPATCH(sweep_double)(job, first, end);
}

}  // namespace heddle
#endif
