#pragma once

#include <fftw3.h>

#include <memory>
#include <mutex>

// FFTW's interface for either precision. Plans are estimated: measured ones would cost more time
// than they save, and vary from run to run.

namespace heddle {

template <class Real>
struct Fftw;

#define HEDDLE_FFTW(Real, prefix)                            \
  template <>                                                \
  struct Fftw<Real> {                                        \
    using Plan = prefix##_plan;                              \
    using Complex = prefix##_complex;                        \
    static constexpr auto plan_c2c = prefix##_plan_many_dft; \
    static constexpr auto c2c = prefix##_execute_dft;        \
    static constexpr auto destroy = prefix##_destroy_plan;   \
  }

HEDDLE_FFTW(float, fftwf);
HEDDLE_FFTW(double, fftw);

template <class Real>
auto* as_complex(Real* values) {
  return reinterpret_cast<typename Fftw<Real>::Complex*>(values);
}

/// FFTW's planner is not thread-safe, and the host may plan too. Its lock must not be switched on
/// while anyone plans, so that is done on loading.
inline const bool fftw_locks_its_planner = [] {
  fftw_make_planner_thread_safe();
  fftwf_make_planner_thread_safe();
  return true;
}();

inline std::mutex fftw_planner;  // the above does nothing if the host links FFTW's OpenMP build

template <class Real>
class FftwPlan {
 public:
  template <class Planner, class... Arguments>
  explicit FftwPlan(Planner planner, Arguments... arguments) {
    const std::scoped_lock lock(fftw_planner);
    plan_ = planner(arguments..., FFTW_ESTIMATE);
  }
  FftwPlan(const FftwPlan&) = delete;
  FftwPlan& operator=(const FftwPlan&) = delete;
  ~FftwPlan() {
    const std::scoped_lock lock(fftw_planner);
    Fftw<Real>::destroy(plan_);
  }

  auto get() const { return plan_; }

 private:
  typename Fftw<Real>::Plan plan_;
};

}  // namespace heddle
