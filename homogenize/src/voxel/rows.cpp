#include "voxel/rows.hpp"

#include "voxel/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "voxel/rows.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace heddle::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// As many complex numbers as the tag has lanes.
template <class Tag>
struct Complexes {
  using Real = hn::TFromD<Tag>;

  static HWY_INLINE Complexes waves(const Real* row, int i) {
    Complexes z;
    hn::LoadInterleaved2(Tag(), row + 2 * i, z.re, z.im);
    return z;
  }
  static HWY_INLINE Complexes factors(const Real* row, int count, int i, Real sign) {
    return {hn::LoadU(Tag(), row + i), hn::Set(Tag(), sign) * hn::LoadU(Tag(), row + count + i)};
  }
  HWY_INLINE void store(Real* row, int i) const {
    hn::StoreInterleaved2(re, im, Tag(), row + 2 * i);
  }

  /// What a real row has at the opposite wave numbers.
  HWY_INLINE Complexes mirrored() const {
    return {hn::Reverse(Tag(), re), hn::Neg(hn::Reverse(Tag(), im))};
  }
  HWY_INLINE Complexes times(const Complexes& z) const {
    return {hn::NegMulAdd(im, z.im, re * z.re), hn::MulAdd(im, z.re, re * z.im)};
  }

  hn::Vec<Tag> re, im;
};

/// Calls Step::at on whole vectors from 0 up to `count`, and on single numbers for the rest.
template <class Step, class Real, class... Arguments>
HWY_INLINE void along_row(int count, Arguments... arguments) {
  using Wide = hn::CappedTag<Real, 8>;
  using Single = hn::CappedTag<Real, 1>;
  const int lanes = static_cast<int>(hn::Lanes(Wide()));
  int i = 0;
  for (; i + lanes <= count; i += lanes) Step::at(Wide(), i, arguments...);
  for (; i < count; ++i) Step::at(Single(), i, arguments...);
}

template <class Real>
struct Pack {
  template <class Tag>
  static HWY_INLINE void at(Tag tag, int i, const Real* first, const Real* second, Real* pair) {
    Complexes<Tag>{hn::LoadU(tag, first + i), hn::LoadU(tag, second + i)}.store(pair, i);
  }
  static void run(const Real* first, const Real* second, int count, Real* pair) {
    along_row<Pack, Real>(count, first, second, pair);
  }
};

template <class Real>
struct Unpack {
  template <class Tag>
  static HWY_INLINE void at(Tag tag, int i, const Real* pair, Real* first, Real* second) {
    const auto both = Complexes<Tag>::waves(pair, i);
    hn::StoreU(both.re, tag, first + i);
    hn::StoreU(both.im, tag, second + i);
  }
  static void run(const Real* pair, int count, Real* first, Real* second) {
    along_row<Unpack, Real>(count, pair, first, second);
  }
};

/// With Z = A + i B and its mirror image M = A - i B: A = (Z + M) / 2 and B = (Z - M) / 2i.
template <class Real>
struct Separate {
  template <class Tag>
  static HWY_INLINE void at(Tag tag, int i, const Real* pair, int nx, const Real* first_factors,
                            const Real* second_factors, Real* first, Real* second) {
    using Z = Complexes<Tag>;
    const Z z = Z::waves(pair, i);
    const Z m = Z::waves(pair, nx + 1 - i - static_cast<int>(hn::Lanes(tag))).mirrored();
    const auto half = hn::Set(tag, Real{0.5});
    const Z a{half * (z.re + m.re), half * (z.im + m.im)};
    const Z b{half * (z.im - m.im), half * (m.re - z.re)};
    a.times(Z::factors(first_factors, nx / 2 + 1, i, 1)).store(first, i);
    b.times(Z::factors(second_factors, nx / 2 + 1, i, 1)).store(second, i);
  }
  static void run(const Real* pair, int nx, const Real* first_factors, const Real* second_factors,
                  Real* first, Real* second) {
    along_row<Separate, Real>(nx / 2 + 1, pair, nx, first_factors, second_factors, first, second);
  }
};

template <class Real>
struct Combine {
  template <class Tag>
  static HWY_INLINE void at(Tag tag, int i, const Real* first, const Real* second, int nx,
                            const Real* first_factors, const Real* second_factors, Real* pair) {
    using Z = Complexes<Tag>;
    const Z a = Z::waves(first, i).times(Z::factors(first_factors, nx / 2 + 1, i, -1));
    const Z b = Z::waves(second, i).times(Z::factors(second_factors, nx / 2 + 1, i, -1));
    const Z m{a.re + b.im, a.im - b.re};
    m.mirrored().store(pair, nx + 1 - i - static_cast<int>(hn::Lanes(tag)));
    Z{a.re - b.im, a.im + b.re}.store(pair, i);
  }
  static void run(const Real* first, const Real* second, int nx, const Real* first_factors,
                  const Real* second_factors, Real* pair) {
    along_row<Combine, Real>(nx / 2 + 1, first, second, nx, first_factors, second_factors, pair);
  }
};

template <class Real>
struct Turn {
  template <class Tag>
  static HWY_INLINE void at(Tag /*tag*/, int i, const Real* waves, const Real* factors, Real sign,
                            int count, Real* turned) {
    using Z = Complexes<Tag>;
    Z::waves(waves, i).times(Z::factors(factors, count, i, sign)).store(turned, i);
  }
  static void run(const Real* waves, const Real* factors, Real sign, int count, Real* turned) {
    along_row<Turn, Real>(count, waves, factors, sign, count, turned);
  }
};

template <class Real>
struct Multiply {
  /// Adds each wave's work to its lane of `sums`.
  template <class Tag>
  static HWY_INLINE void at(Tag tag, int i, const Real* matrix, int count, Real* waves,
                            Real* sums) {
    using Z = Complexes<Tag>;
    const Z force[3] = {Z::waves(waves, i), Z::waves(waves, count + i),
                        Z::waves(waves, 2 * count + i)};
    auto work = hn::LoadU(tag, sums);
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      Z u{hn::Zero(tag), hn::Zero(tag)};
#pragma GCC unroll 3
      for (int d = 0; d < 3; ++d) {
        const auto term = hn::LoadU(tag, matrix + (c == d ? c : 6 - c - d) * count + i);
        u = {hn::MulAdd(term, force[d].re, u.re), hn::MulAdd(term, force[d].im, u.im)};
      }
      u.store(waves, c * count + i);
      work = hn::MulAdd(u.re, force[c].re, hn::MulAdd(u.im, force[c].im, work));
    }
    hn::StoreU(work, tag, sums);
  }

  /// The waves that count once are taken apart from those between them.
  static double run(const Real* matrix, int nx, int count, Real* waves) {
    const hn::CappedTag<Real, 1> single;
    Real once = 0;
    at(single, 0, matrix, count, waves, &once);
    if (nx % 2 == 0) at(single, nx / 2, matrix, count, waves, &once);
    Real twice[8] = {};
    along_row<Multiply, Real>((nx - 1) / 2, matrix + 1, count, waves + 2, &twice[0]);
    double work = once;
    for (const Real sum : twice) work += 2.0 * sum;
    return work;
  }
};

template <class Real>
void fill(RowKernels<Real>& kernels) {
  kernels = {Pack<Real>::run,    Unpack<Real>::run, Separate<Real>::run,
             Combine<Real>::run, Turn<Real>::run,   Multiply<Real>::run};
}

void fill_float(RowKernels<float>& kernels) { fill(kernels); }
void fill_double(RowKernels<double>& kernels) { fill(kernels); }

}  // namespace heddle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace heddle {

HWY_EXPORT(fill_float);
HWY_EXPORT(fill_double);

template <>
RowKernels<float> row_kernels() {
  RowKernels<float> kernels{};
  HWY_DYNAMIC_DISPATCH(fill_float)(kernels);
  return kernels;
}

template <>
RowKernels<double> row_kernels() {
  RowKernels<double> kernels{};
  HWY_DYNAMIC_DISPATCH(fill_double)(kernels);
  return kernels;
}

}  // namespace heddle
#endif
