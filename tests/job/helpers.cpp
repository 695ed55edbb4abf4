// What the program does when a helper is missing, broken or left alone.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <csignal>

#include "job/jobs.hpp"

namespace heddle::test {
namespace {

using testing::HasSubstr;

/// Runs a copy of the program, whose heddle-gmsh is this script, or missing.
Exit run_with_gmsh(const std::string& script) {
  const Folder folder;
  folder.write("job.toml", starter_job("fibre-array"));
  folder.write("script", "#!/bin/sh\n" + script);
  return folder.shell(R"sh(program=$(command -v heddle)
cp "$program" . && cp -r "${program%/*}"/heddle-*/ . && rm heddle-*/heddle-gmsh
[[ $(wc -w < script) == 1 ]] || install script "$(echo heddle-*/)heddle-gmsh"
./heddle run job.toml --quiet --set cells.ply.layout=unstructured)sh");
}

TEST(Helper, ThatIsMissingIsNamed) {
  const Exit exit = run_with_gmsh("");
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.err, HasSubstr("heddle-gmsh is missing"));
  EXPECT_THAT(exit.err, testing::Not(HasSubstr("widen the gaps")));
}

TEST(Helper, ThatEndsHasTheLastWord) {
  EXPECT_THAT(run_with_gmsh("echo no libgmsh >&2; exit 127").err,
              testing::EndsWith("heddle-gmsh ended: no libgmsh\n"));
  EXPECT_THAT(run_with_gmsh("echo lost a facet >&2; kill -TERM $$").err,
              HasSubstr("heddle-gmsh ended by signal 15: lost a facet"));
}

TEST(Helper, InheritsNoDescriptorSignalOrGroup) {
  const int leaked = dup(STDERR_FILENO);
  const auto before = std::signal(SIGTERM, SIG_IGN);
  run_job(fine_fibre_array());
  std::signal(SIGTERM, before);
  close(leaked);
  ASSERT_GE(children_of().size(), 2);
  for (const pid_t helper : children_of()) {
    const std::filesystem::directory_iterator open("/proc/" + std::to_string(helper) + "/fd");
    EXPECT_EQ(std::distance(open, {}), 3);
    EXPECT_EQ(getpgid(helper), helper);
    kill(helper, SIGTERM);
    int status = 0;
    waitpid(helper, &status, 0);
    EXPECT_TRUE(WIFSIGNALED(status));
  }
}

TEST(Helper, EndsWithAProgramThatIsKilled) {
  const Folder folder;
  folder.write("job.toml", conformal_weave("0.025 mm"));
  const Exit exit = folder.shell(R"sh(
heddle run job.toml --quiet &
runs() { grep -qsE '^State:\s+[^Z[:space:]]' /proc/$1/status; }
until helper=$(grep -lsE "^PPid:\s+$!\$" /proc/[0-9]*/status | cut -d/ -f3 | head -1); [[ $helper ]]; do
  runs $! || exit 2
done
sleep 2
runs $helper || exit 3
kill -KILL $!
for _ in $(seq 100); do runs $helper || exit 0; sleep 0.1; done
exit 1)sh");
  EXPECT_EQ(exit.status, 0) << exit.err;
}

}  // namespace
}  // namespace heddle::test
