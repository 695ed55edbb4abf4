#include <mutex>
#include <optional>

#include "conformal/cholmod.hpp"
#include "core/helper.hpp"
#include "core/run.hpp"

namespace heddle {
namespace {

/// Up to here a factorization takes milliseconds, and METIS would not repay its time.
constexpr int most_unknowns_in_process = 3000;
constexpr int most_unknowns_on_one_thread = 10000;

/// OpenBLAS has one count for the whole process. The last of these to go restores the host's.
class OneBlasThread {
 public:
  OneBlasThread() {
    const std::scoped_lock lock(mutex);
    if (alive++ > 0) return;
    hosts_count = openblas_get_num_threads();
    openblas_set_num_threads(1);
  }
  OneBlasThread(const OneBlasThread&) = delete;
  OneBlasThread& operator=(const OneBlasThread&) = delete;
  ~OneBlasThread() {
    const std::scoped_lock lock(mutex);
    if (--alive == 0) openblas_set_num_threads(hosts_count);
  }

 private:
  static inline std::mutex mutex;
  static inline int alive = 0;
  static inline int hosts_count = 1;
};

template <class Scalar>
class CholmodInProcess final : public SparseSolver<Scalar> {
 public:
  explicit CholmodInProcess(SparseColumns<Scalar>& matrix) : cholmod_(matrix, CHOLMOD_AMD) {}

  double bytes() const override { return cholmod_.bytes(); }

  bool factorize() override {
    const OneBlasThread threads;
    return cholmod_.factorize();
  }

  Eigen::MatrixX<Scalar> solve(const Eigen::MatrixX<Scalar>& forces) const override {
    const OneBlasThread threads;
    Eigen::MatrixX<Scalar> displacements = forces;
    cholmod_.solve(entries_of(displacements));
    return displacements;
  }

 private:
  Cholmod<Scalar> cholmod_;
};

/// Frees the helper's matrix before the helper goes to its next user.
class CholmodHelper : public Helper {
 public:
  CholmodHelper() : Helper("heddle-cholmod") {}
  CholmodHelper(const CholmodHelper&) = delete;
  CholmodHelper& operator=(const CholmodHelper&) = delete;
  ~CholmodHelper() {
    try {
      call(std::tuple(CholmodStep::release), std::tuple(), {});
    } catch (const std::exception&) {
      return;  // it has ended, which frees its memory too
    }
  }
};

/// The factor stays in the helper, and only vectors travel for each solve. A preconditioner, which
/// is applied hundreds of times, gets a copy.
template <class Scalar>
class CholmodInHelper final : public SparseSolver<Scalar> {
 public:
  CholmodInHelper(const SparseColumns<Scalar>& matrix, Context context)
      : matrix_(matrix), context_(std::move(context)) {
    const CholmodStep step =
        std::is_same_v<Scalar, double> ? CholmodStep::order_real : CholmodStep::order_complex;
    call_or_cancel(std::tie(step, matrix.size, matrix.starts, matrix.rows), std::tie(bytes_));
  }

  /// With the matrix once more, as this process holds it.
  double bytes() const override {
    return bytes_ + matrix_.values.size() * (sizeof(Scalar) + sizeof(matrix_.rows[0]));
  }

  bool factorize() override {
    const CholmodStep step = CholmodStep::factorize;
    const int threads = matrix_.size > most_unknowns_on_one_thread ? omp_get_max_threads() : 1;
    rounded_.reset();
    bool is_definite = false;
    call_or_cancel(std::tie(step, threads, matrix_.values), std::tie(is_definite));
    return is_definite;
  }

  /// It is short, and may come after the context has lost its meaning, so it is not cancelled.
  Eigen::MatrixX<Scalar> solve(const Eigen::MatrixX<Scalar>& forces) const override {
    Eigen::MatrixX<Scalar> displacements(forces.rows(), forces.cols());
    std::span<Scalar> entries = entries_of(displacements);
    helper_.call(std::tuple(CholmodStep::solve, entries_of(forces)), std::tie(entries), {});
    return displacements;
  }

  Eigen::MatrixX<Scalar> precondition(const Eigen::MatrixX<Scalar>& force) const override {
    if constexpr (std::is_same_v<Scalar, double>) {
      if (!rounded_) {
        Supernodes factor;
        helper_.call(std::tuple(CholmodStep::round_factor), factor.arrays(), {});
        rounded_.emplace(std::move(factor));
      }
      Eigen::MatrixXd displacement = force;
      rounded_->solve(entries_of(displacement));
      return displacement;
    } else {
      return solve(force);
    }
  }

 private:
  template <class Request, class Results>
  void call_or_cancel(const Request& request, const Results& results) {
    try {
      helper_.call(request, results, context_);
    } catch (const Cancelled&) {
      stop_if_cancelled(context_);  // other ranks may have finished, and be asking below
      throw;
    }
    stop_if_cancelled(context_);
  }

  const SparseColumns<Scalar>& matrix_;
  Context context_;
  mutable CholmodHelper helper_;
  mutable std::optional<RoundedFactor> rounded_;  ///< Fetched when it is first needed.
  double bytes_ = 0;
};

}  // namespace

template <class Scalar>
std::unique_ptr<SparseSolver<Scalar>> cholmod_solver(SparseColumns<Scalar>& matrix,
                                                     const Context& context) {
  if (matrix.size <= most_unknowns_in_process)
    return std::make_unique<CholmodInProcess<Scalar>>(matrix);
  return std::make_unique<CholmodInHelper<Scalar>>(matrix, context);
}

template std::unique_ptr<SparseSolver<double>> cholmod_solver(SparseColumns<double>&,
                                                              const Context&);
template std::unique_ptr<SparseSolver<std::complex<double>>> cholmod_solver(
    SparseColumns<std::complex<double>>&, const Context&);

}  // namespace heddle
