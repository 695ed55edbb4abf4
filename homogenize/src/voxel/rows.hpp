// The preconditioner's work on single rows, in the widest vectors of this CPU. Waves are complex,
// with their two parts side by side. Factors have all their real parts first.
#pragma once

namespace heddle {

template <class Real>
struct RowKernels {
  /// Two real rows to the parts of a complex one, and back.
  void (*pack)(const Real* first, const Real* second, int count, Real* pair);
  void (*unpack)(const Real* pair, int count, Real* first, Real* second);

  /// From the nx waves of such a pair, followed by its first again, to the nx / 2 + 1 of each real
  /// row times the factors of that row. And back, if the factors have size one.
  void (*separate)(const Real* pair, int nx, const Real* first_factors, const Real* second_factors,
                   Real* first, Real* second);
  void (*combine)(const Real* first, const Real* second, int nx, const Real* first_factors,
                  const Real* second_factors, Real* pair);

  /// Waves times factors, or times their conjugates if `sign` is -1.
  void (*turn)(const Real* waves, const Real* factors, Real sign, int count, Real* turned);

  /// In place: three rows of waves, times a real and symmetric matrix whose six terms are rows too.
  /// Returns the sum of each wave's work, counted as multiplicity() says.
  double (*multiply)(const Real* matrix, int nx, int count, Real* waves);
};

template <class Real>
RowKernels<Real> row_kernels();

template <>
RowKernels<float> row_kernels();
template <>
RowKernels<double> row_kernels();

}  // namespace heddle
