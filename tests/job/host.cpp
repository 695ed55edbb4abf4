// The library leaves the process around it as it found it.
#include <sys/resource.h>
#include <sys/wait.h>
#include <udunits2.h>

#include <clocale>
#include <csignal>
#include <future>

#include "job/jobs.hpp"
#include "support/expect.hpp"

extern "C" {
int omp_get_max_active_levels() noexcept;
int omp_get_max_threads() noexcept;
int openblas_get_num_threads();
void openblas_set_num_threads(int count);
}

namespace heddle::test {
namespace {

using State = std::map<std::string, std::string>;

State state_of_host() {
  State state{{"locale", std::setlocale(LC_ALL, nullptr)},
              {"folder", std::filesystem::current_path()},
              {"BLAS threads", std::to_string(openblas_get_num_threads())},
              {"OpenMP threads", std::to_string(omp_get_max_threads())},
              {"OpenMP levels", std::to_string(omp_get_max_active_levels())}};
  for (char** entry = environ; *entry != nullptr; ++entry) state[*entry] = "set";
  for (int signal = 1; signal < SIGRTMIN; ++signal) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    state["signal " + std::to_string(signal)] = testing::PrintToString(
        std::pair(reinterpret_cast<void*>(action.sa_handler), action.sa_flags));
  }
  rlimit stack{};
  getrlimit(RLIMIT_STACK, &stack);
  state["stack"] = std::to_string(stack.rlim_cur);
  return state;
}

/// Of this process and its helpers.
double resident_megabytes() {
  std::vector<pid_t> processes = children_of();
  processes.push_back(getpid());
  double pages = 0;
  for (const pid_t process : processes) {
    double all = 0;
    double resident = 0;
    std::ifstream("/proc/" + std::to_string(process) + "/statm") >> all >> resident;
    pages += resident;
  }
  return pages * getpagesize() / 1e6;
}

void expect_alike(const Results& results, const Results& expected) {
  ASSERT_EQ(results.cells.size(), expected.cells.size());
  for (const auto& [name, cell] : expected.cells) {
    EXPECT_EQ(results.cells.at(name).meshes.back().unknowns, cell.meshes.back().unknowns) << name;
    EXPECT_EQ(results.cells.at(name).stiffness, cell.stiffness) << name;
  }
  for (const auto& [name, curve] : expected.tests)
    EXPECT_EQ(results.tests.at(name).columns, curve.columns) << name;
  EXPECT_EQ(results.summary, expected.summary);
}

TEST(Host, KeepsItsSignalsLocaleEnvironmentAndThreads) {
  struct sigaction own {};
  own.sa_handler = [](int /*signal*/) {};
  own.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGABRT}) sigaction(signal, &own, nullptr);
  ASSERT_NE(std::setlocale(LC_ALL, "C.UTF-8"), nullptr);
  openblas_set_num_threads(3);
  ut_set_error_message_handler(ut_write_to_stderr);
  const auto draw = [] { return std::rand(); };  // NOLINT(cert-msc30-c,cert-msc50-cpp)
  std::srand(getpid());
  const int first_draw = draw();
  std::srand(getpid());
  const State before = state_of_host();

  const Context context{.threads = 2};
  ASSERT_GT(run_job(fine_fibre_array(), context).cells.at("ply").meshes[0].unknowns, 10000);
  run_job(coarse_weave(), context);
  run_job(starter("fit"), {.threads = 1});
  const Folder folder;
  write_geometry(starter("yarn"), folder / "solids", context);

  EXPECT_THAT(state_of_host(), testing::ContainerEq(before));
  EXPECT_EQ(draw(), first_draw);
  EXPECT_EQ(ut_set_error_message_handler(ut_write_to_stderr), ut_write_to_stderr);
  for (const int signal : {SIGINT, SIGTERM, SIGABRT}) std::signal(signal, SIG_DFL);
}

TEST(Host, RunsFourJobsAtOnce) {
  const std::vector<Job> jobs{fine_fibre_array(), coarse_weave(), job_of(conformal_weave("0.5 mm")),
                              starter("fit")};
  const auto run = [](const Job& job) { return run_job(job, {.threads = 1}); };
  openblas_set_num_threads(3);
  const State before = state_of_host();
  std::vector<std::future<Results>> running;
  running.reserve(jobs.size());
  for (const Job& job : jobs) running.push_back(std::async(std::launch::async, run, job));
  for (const auto& one : running) one.wait();
  EXPECT_THAT(state_of_host(), testing::ContainerEq(before));
  for (std::size_t i = 0; i < jobs.size(); ++i) expect_alike(running[i].get(), run(jobs[i]));
}

TEST(Host, SolvesInAForkedChildAndGoesOnItself) {
  const std::vector<Job> jobs{fine_fibre_array(), coarse_weave()};
  const auto solve = [&] {
    Eigen::MatrixXd both(6, 12);
    both << run_job(jobs[0], {.threads = 2}).cells.at("ply").stiffness,
        run_job(jobs[1], {.threads = 2}).cells.at("fabric").stiffness;
    return both;
  };
  const Eigen::MatrixXd expected = solve();
  const std::vector<pid_t> helpers = children_of();
  const pid_t child = fork();
  if (child == 0) {
    alarm(120);  // it would otherwise hang for good
    _exit(solve().isApprox(expected, 1e-6) && children_of().size() == 2 ? 0 : 1);
  }
  EXPECT_TRUE(solve().isApprox(expected, 1e-6));
  int status = -1;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(status, 0);
  EXPECT_EQ(children_of(), helpers);
}

TEST(Host, MayIgnoreItsChildrenAndLoseIdleHelpers) {
  const Job job = fine_fibre_array();
  const Results expected = run_job(job, {.threads = 1});
  ASSERT_GE(children_of().size(), 2);
  for (const pid_t helper : children_of()) {
    kill(helper, SIGKILL);
    waitpid(helper, nullptr, 0);
  }
  std::signal(SIGCHLD, SIG_IGN);
  const Results results = run_job(job, {.threads = 1});
  std::signal(SIGCHLD, SIG_DFL);
  expect_alike(results, expected);
}

TEST(Host, IsNoLargerAfterTwoThousandFibreArrays) {
  const Job job = starter("fibre-array",
                          {"cells.ply.packing=square", "cells.ply.fibre_fraction=25 %",
                           "cells.ply.element_size=11 um", "cells.ply.layout=unstructured"},
                          R"([sweep]
"cells.ply.fibre_fraction" = { from = "25 %", to = "25.2 %", points = 2000 })");
  const State before = state_of_host();
  std::vector<double> megabytes;
  const auto watch = [&](const ProgressEvent& event) {
    if (event.message.ends_with("done") && event.message.find("50 of") != std::string::npos)
      megabytes.push_back(resident_megabytes());
  };
  const Results results = run_job(job, {.threads = 1, .progress = watch});
  EXPECT_EQ(results.failure, "");
  EXPECT_THAT(state_of_host(), testing::ContainerEq(before));
  ASSERT_EQ(megabytes.size(), 20);
#ifndef __SANITIZE_ADDRESS__  // which holds back freed memory
  // From point 350, where the cache of cells is full. The rows of results take about 5 MB.
  EXPECT_LT(*std::ranges::max_element(megabytes) - megabytes[3], 12)
      << testing::PrintToString(megabytes);
#endif
}

}  // namespace
}  // namespace heddle::test
