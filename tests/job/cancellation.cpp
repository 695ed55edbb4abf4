#include <atomic>
#include <chrono>
#include <mutex>

#include "job/jobs.hpp"
#include "support/expect.hpp"

namespace heddle::test {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// Runs a job that would take far longer, and cancels it `delay` seconds after `has_begun` first
/// holds. From then on it must never leave `cancelled` unasked for a second, so that any moment
/// would have served.
void expect_prompt_end(const Job& job, double delay, const std::function<bool()>& has_begun,
                       const std::function<void(const ProgressEvent&)>& progress = {}) {
  std::mutex mutex;
  std::optional<Clock::time_point> begun;
  Clock::time_point asked;
  double longest_silence = 0;
  const auto cancelled = [&] {
    const std::scoped_lock lock(mutex);
    if (!begun && has_begun()) begun = asked = Clock::now();
    if (!begun) return false;
    longest_silence = std::max(longest_silence, seconds_since(asked));
    asked = Clock::now();
    return seconds_since(*begun) > delay;
  };
  EXPECT_THROW(run_job(job, {.threads = 1, .progress = progress, .cancelled = cancelled}),
               Cancelled);
  ASSERT_TRUE(begun);
#ifndef __SANITIZE_ADDRESS__
  EXPECT_LT(seconds_since(*begun) - delay, 1);
  EXPECT_LT(longest_silence, 1);
#endif
}

/// Whether a helper has spent this much processor time.
bool has_worked(const std::string& program, double seconds) {
  return std::ranges::any_of(children_of(), [&](pid_t child) {
    constexpr int user_time_field = 14;  // see proc(5)
    std::ifstream stat("/proc/" + std::to_string(child) + "/stat");
    const std::vector<std::string> fields(std::istream_iterator<std::string>(stat), {});
    return fields.size() > user_time_field && fields[1] == "(" + program + ")" &&
           std::stod(fields[user_time_field - 1]) >= seconds * sysconf(_SC_CLK_TCK);
  });
}

TEST(Cancelling, EndsAVoxelSolve) {
  const Job job = starter("weave", {"cells.fabric.grid=[240, 240, 80]"});
  expect_prompt_end(job, 2, [] { return true; });
}

TEST(Cancelling, EndsGmsh) {
  const Job job = job_of(conformal_weave("0.025 mm"));
  expect_prompt_end(job, 0, [] { return has_worked("heddle-gmsh", 1.5); });
  EXPECT_FALSE(has_worked("heddle-gmsh", 0));
}

TEST(Cancelling, EndsAFactorizationAndTheNextJobRuns) {
  const Job job =
      starter("fibre-array", {"cells.ply.element_size=0.35 um", "cells.ply.layout=unstructured"});
  expect_prompt_end(job, 0, [] { return has_worked("heddle-cholmod", 1.5); });
  EXPECT_FALSE(has_worked("heddle-cholmod", 0));
  EXPECT_EQ(run_job(fine_fibre_array()).cells.size(), 1);
}

TEST(Cancelling, EndsAFit) {
  // A fit first reports after two seconds, so it must last well beyond that.
  const Job job = starter("test", {}, R"(
[tests.long]
of = "yarn"
rate = "0.3 %/s"
steps = [{ strain = "3 %" }, { strain = "0.5 %", period = "2 s", cycles = 240 }]

[fits.slow]
from = "rayon-dry"
free = ["E_L"]
to = ["long"]
)");
  std::atomic<bool> is_fitting = false;
  const auto watch = [&](const ProgressEvent& event) { is_fitting = event.entry == "fits.slow"; };
  expect_prompt_end(
      job, 0.2, [&] { return is_fitting.load(); }, watch);
}

}  // namespace
}  // namespace heddle::test
