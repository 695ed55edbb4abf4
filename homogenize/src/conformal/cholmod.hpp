// CHOLMOD in this process, and what the library asks of the one in the program heddle-cholmod.
#pragma once

#include <cholmod.h>
#include <omp.h>

#include <complex>
#include <span>

#include "conformal/rounded_factor.hpp"
#include "conformal/sparse_solver.hpp"

extern "C" void openblas_set_num_threads(int count);
extern "C" int openblas_get_num_threads();

namespace heddle {

/// A request's first value. Below, what follows it, and after the arrow what comes back.
enum class CholmodStep {
  order_real,     ///< size, starts, rows -> bytes
  order_complex,  ///< The same.
  factorize,      ///< threads, values -> whether it is positive definite
  solve,          ///< forces, column by column -> displacements
  round_factor,   ///< -> the arrays of Supernodes, for a real matrix
  release,
};

template <class Matrix>
auto entries_of(Matrix& matrix) {
  return std::span(matrix.data(), matrix.size());
}

/// The caller sets the threads of OpenBLAS, which do the work.
template <class Scalar>
class Cholmod {
 public:
  /// Refers to `matrix`. `ordering` is CHOLMOD_AMD or CHOLMOD_METIS.
  Cholmod(SparseColumns<Scalar>& matrix, int ordering) {
    matrix_.nrow = matrix_.ncol = matrix.size;
    matrix_.nzmax = matrix.values.size();
    matrix_.p = matrix.starts.data();
    matrix_.i = matrix.rows.data();
    matrix_.x = matrix.values.data();
    cholmod_l_start(&common_);
    common_.print = 0;
    common_.supernodal = CHOLMOD_SUPERNODAL;
    common_.quick_return_if_not_posdef = 1;
    common_.nmethods = 1;
    common_.method[0].ordering = ordering;
    factor_ = cholmod_l_analyze(&matrix_, &common_);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;
  ~Cholmod() {
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }

  /// The factor with its supernodes' padding, the matrix, and CHOLMOD's permuted copy.
  double bytes() const {
    if (factor_ == nullptr) return INFINITY;
    return 1.25 * common_.lnz * sizeof(Scalar) + 2.0 * matrix_.nzmax * (sizeof(Scalar) + 8);
  }

  bool factorize() {
    // CHOLMOD's own OpenMP loops would spin against OpenBLAS's threads.
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    cholmod_l_factorize(&matrix_, factor_, &common_);
    omp_set_max_active_levels(levels);
    if (common_.status < CHOLMOD_OK) throw std::bad_alloc();
    return factor_->minor == factor_->n;
  }

  /// Only for a real matrix.
  Supernodes rounded_factor() const {
    const auto copy = [](const void* array, std::size_t size) {
      const auto* first = static_cast<const std::int64_t*>(array);
      return std::vector(first, first + size);
    };
    const cholmod_factor& f = *factor_;
    const auto* values = static_cast<const double*>(f.x);
    return {copy(f.Perm, f.n),        copy(f.super, f.nsuper + 1),
            copy(f.pi, f.nsuper + 1), copy(f.px, f.nsuper + 1),
            copy(f.s, f.ssize),       std::vector<float>(values, values + f.xsize)};
  }

  /// Replaces forces by displacements, column by column.
  void solve(std::span<Scalar> columns) const {
    cholmod_dense given{.nrow = matrix_.nrow,
                        .ncol = columns.size() / matrix_.nrow,
                        .nzmax = columns.size(),
                        .d = matrix_.nrow,
                        .x = columns.data(),
                        .xtype = kind,
                        .dtype = CHOLMOD_DOUBLE};
    cholmod_dense* found = cholmod_l_solve(CHOLMOD_A, factor_, &given, &common_);
    if (found == nullptr) throw std::bad_alloc();
    std::copy_n(static_cast<const Scalar*>(found->x), columns.size(), columns.begin());
    cholmod_l_free_dense(&found, &common_);
  }

 private:
  static constexpr int kind = std::is_same_v<Scalar, double> ? CHOLMOD_REAL : CHOLMOD_COMPLEX;

  cholmod_sparse matrix_{.stype = 1,
                         .itype = CHOLMOD_LONG,
                         .xtype = kind,
                         .dtype = CHOLMOD_DOUBLE,
                         .sorted = 1,
                         .packed = 1};
  mutable cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
};

}  // namespace heddle
