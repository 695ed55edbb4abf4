#include <fmt/core.h>
#include <tiffio.h>

#include "support/expect.hpp"
#include "support/program.hpp"

// The program under Open MPI, on more ranks than there may be cores.

namespace heddle::test {
namespace {

using testing::HasSubstr;

const std::string two_solids = R"(
materials.fibre = { law = "neo-hooke", G = 50, K = 108, expansion = 5e-6 }
materials.matrix = { law = "neo-hooke", G = 2, K = 10, expansion = 6e-5 }
)";

const std::string voxel_job = two_solids + R"(
[cells.solid]
kind = "weave"
pattern = "2/1 twill"
matrix = "matrix"
yarn = { material = "fibre", width = 0.8, height = 0.15, spacing = 1 }
grid = [14, 13, 7]
[cells.plate]
like = "solid"
as = "plate"
grid = [10, 11, 3]
[cells.scan]
kind = "image"
file = "scan.raw"
grid = [3, 2, 5]
voxel = 1
phases = { 48 = "matrix", 49 = "fibre", 50 = "void" }
[tests.bias]
of = "plate"
angle = 45
steps = [{ strain = 0.05 }]
increments = 2
fields = true
[tests.shear]
of = "solid"
path = "simple-shear"
steps = [{ strain = 0.05 }]
increments = 1
[output]
fields = true
)";

const std::string conformal_job = two_solids + R"(
[cells.array]
kind = "fibre-array"
fibre = "fibre"
matrix = "matrix"
fibre_fraction = 0.4
element_size = 0.004
[cells.sheet]
like = "array"
as = "plate"
[cells.cord]
kind = "cord"
plies = 2
ply = { material = "rayon-humid", radius = 0.2, twist = "400 tpm Z" }
twist = "400 tpm S"
element_size = 0.1
[tests.tension]
of = "cord"
steps = [{ strain = 0.02, time = 1 }]
increments = 3
fields = true
[output]
fields = true
)";

// Open MPI leaks from modules that it then unloads, so no suppression can name them.
const std::string unchecked_leaks = "ASAN_OPTIONS=detect_leaks=0 ";

const std::string scan_voxels = "010010110001002100000111010010";

Exit run_on(int ranks, const Folder& folder, const std::string& job,
            const std::string& prefix = "") {
  folder.write("job.toml", job);
  folder.write("scan.raw", scan_voxels);
  return folder.shell(fmt::format(
      "{} timeout 300 mpirun --allow-run-as-root --oversubscribe --bind-to none --quiet "
      "--mca mpi_yield_when_idle 1 -n {} heddle run job.toml -o out --quiet",
      unchecked_leaks + prefix, ranks));
}

Json results_on(int ranks, const Folder& folder, const std::string& job,
                const std::string& prefix = "") {
  const Exit exit = run_on(ranks, folder, job, prefix);
  EXPECT_EQ(exit.status, 0) << exit.err;
  return Json::parse(folder.read("out/results.json"));
}

void expect_same_answers(const Json& found, const Json& expected) {
  for (const auto& [name, cell] : expected["cells"].items()) {
    SCOPED_TRACE(name);
    const char* key = cell.contains("abd") ? "abd" : cell.contains("beam") ? "beam" : "stiffness";
    const std::vector<std::vector<double>> k = cell[key];
    for (std::size_t i = 0; i < k.size(); ++i) {
      for (std::size_t j = 0; j < k.size(); ++j) {
        EXPECT_NEAR(found["cells"][name][key][i][j], k[i][j], 1e-5 * std::sqrt(k[i][i] * k[j][j]));
      }
    }
    for (int i = 0; cell.contains("abd") && i < 2; ++i) {
      EXPECT_THAT(found["cells"][name]["transverse_shear"][i][i].get<double>(),
                  Within(1e-3, cell["transverse_shear"][i][i]));
    }
    if (!cell["expansion"].is_null()) {
      EXPECT_THAT(found["cells"][name]["expansion"][1].get<double>(),
                  Within(1e-4, cell["expansion"][1]));
    }
  }
  for (const auto& [name, test] : expected["tests"].items()) {
    for (const char* column : {"stress", "transverse_strain"}) {
      EXPECT_THAT(found["tests"][name]["step_ends"][0][column].get<double>(),
                  Within(1e-3, test["step_ends"][0][column]));
    }
  }
}

/// Of the .vtu files that match a pattern.
std::string count_cells(const Folder& folder, const std::string& files) {
  return folder
      .shell("grep -aho 'NumberOfCells=.[0-9]*' " + files +
             " | awk -F'\"' '{n += $2} END {print n}'")
      .out;
}

void expect_same_on_any_ranks(const std::string& job, const std::string& cell) {
  const Folder alone;
  const Json expected = results_on(1, alone, job);
  EXPECT_EQ(expected["ranks"], 1);
  const Folder folder;
  for (const int ranks : {3, 2}) {
    const Json found = results_on(ranks, folder, job);
    EXPECT_EQ(found["ranks"], ranks);
    expect_same_answers(found, expected);
    const std::string fields = "out/fields/" + cell;
    EXPECT_THAT(folder.read(fields + ".pvtu"),
                HasSubstr(fmt::format("{}.{}.vtu", cell, ranks - 1)));
    EXPECT_EQ(count_cells(folder, fields + ".*.vtu"), count_cells(alone, fields + ".vtu"));
  }
}

TEST(Ranks, AgreeOnVoxels) { expect_same_on_any_ranks(voxel_job, "plate"); }

TEST(Ranks, AgreeOnPrimitiveCells) {
  const std::string job = two_solids + R"(
[cells.twill]
kind = "weave"
as = "plate"
pattern = "2/1 twill"
matrix = "matrix"
yarn = { material = "fibre", width = 0.8, height = 0.15, spacing = 1 }
grid = [15, 12, 5]
[cells.satin]
kind = "weave"
pattern = "5HS"
fibre = "e-glass"
matrix = "epoxy"
fibre_fraction = 0.5
yarn = { linear_density = "200 tex", sett = "8 /cm" }
grid = [20, 20, 14]
)";
  const Folder folder;
  const Json expected = results_on(1, folder, job);
  for (const int ranks : {2, 3}) expect_same_answers(results_on(ranks, folder, job), expected);
}

TEST(Ranks, AgreeOnConformalMeshes) { expect_same_on_any_ranks(conformal_job, "array"); }

void write_scan_as_tiff(const std::filesystem::path& path) {
  TIFF* file = TIFFOpen(path.c_str(), "w");
  for (std::size_t z = 0; z < 5; ++z) {
    TIFFSetField(file, TIFFTAG_IMAGEWIDTH, 3);
    TIFFSetField(file, TIFFTAG_IMAGELENGTH, 2);
    TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, 8);
    TIFFSetField(file, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    std::string slice = scan_voxels.substr(6 * z, 6);
    TIFFWriteEncodedStrip(file, 0, slice.data(), 6);
    TIFFWriteDirectory(file);
  }
  TIFFClose(file);
}

TEST(Ranks, ReadTheirOwnSlicesOfATiffStack) {
  const std::string job = two_solids + R"(
[cells.scan]
kind = "image"
voxel = 1
phases = { 48 = "matrix", 49 = "fibre", 50 = "void" }
)";
  const Folder folder;
  write_scan_as_tiff(folder / "scan.tif");
  const Json expected = results_on(1, folder, job + "file = 'scan.raw'\ngrid = [3, 2, 5]");
  expect_same_answers(results_on(3, folder, job + "file = 'scan.tif'"), expected);
}

TEST(Ranks, TraceTheSolidTogether) {
  const std::string job = two_solids + R"(
[cells.scan]
kind = "image"
file = "grains.raw"
grid = [4, 4, 6]
voxel = 1
phases = { 48 = "void", 49 = "fibre" }
)";
  const std::string floor(16, '1'), post = "1000000000000000", with_grain = "1000000000100000";
  const std::string only_grain = "0000000000100000";
  const std::string joined_at_base = floor + post + with_grain + with_grain + with_grain + post;
  const std::string cut_through = floor + post + with_grain + only_grain + with_grain + post;
  const Folder folder;
  for (const int ranks : {1, 2, 3}) {
    folder.write("grains.raw", joined_at_base);
    EXPECT_THAT(results_on(ranks, folder, job)["cells"]["scan"]["warnings"].dump(),
                HasSubstr("1 solid grain(s) float free"));
    folder.write("grains.raw", cut_through);
    EXPECT_THAT(run_on(ranks, folder, job).err, HasSubstr("no connected solid reaches across"));
  }
}

TEST(Ranks, AgreeByMultigrid) {
  const Folder folder;
  const Json expected = results_of_job(folder, conformal_job);
  for (const int ranks : {2, 3})
    expect_same_answers(results_on(ranks, folder, conformal_job, "PETSC_OPTIONS=-heddle_multigrid"),
                        expected);
}

TEST(Ranks, PassOptionsToPetsc) {
  const std::string job = conformal_job.substr(0, conformal_job.find("[cells.cord]"));
  const Folder folder;
  const Json expected = results_of_job(folder, job);
  const Exit exit = run_on(2, folder, job, "PETSC_OPTIONS='-pc_type gamg -ksp_view'");
  EXPECT_THAT(exit.out, HasSubstr("type: gamg")) << exit.err;
  expect_same_answers(Json::parse(folder.read("out/results.json")), expected);
}

TEST(Petsc, ServesOneRankWhenAFactorWouldNotFit) {
  const std::string job = two_solids + R"(
[cells.fabric]
kind = "weave"
pattern = "plain"
matrix = "matrix"
yarn = { material = "fibre", width = 0.8, height = 0.3, spacing = 1 }
gap = 0.06
mesh = "conformal"
element_size = 0.2
)";
  const Folder folder;
  const Json expected = results_of_job(folder, job);
  const Exit exit =
      folder.shell(unchecked_leaks +
                   "PETSC_OPTIONS=-ksp_converged_reason heddle run job.toml -o out --set "
                   "cells.fabric.memory_limit='150 MB'");
  EXPECT_THAT(exit.out, HasSubstr("Linear solve converged")) << exit.err;
  expect_same_answers(Json::parse(folder.read("out/results.json")), expected);
}

TEST(Ranks, ShareASweep) {
  const std::string job = R"(
cells.yarn = { kind = "yarn", material = "rayon-dry", radius = 0.2, element_size = 0.1 }
sweep."cells.yarn.twist" = { from = "100 tpm Z", to = "400 tpm Z", points = 4 }
)";
  const Folder alone, folder;
  results_on(1, alone, job);
  results_on(3, folder, job);
  EXPECT_EQ(folder.read("out/sweep.csv"), alone.read("out/sweep.csv"));
}

TEST(Ranks, EndTogetherWithOneMessage) {
  const auto expect_one = [](const Exit& exit, int status, const std::string& message) {
    EXPECT_EQ(exit.status, status);
    EXPECT_THAT(exit.err, HasSubstr(message));
    EXPECT_EQ(exit.err.find("error:"), exit.err.rfind("error:")) << exit.err;
  };
  const Folder folder;
  expect_one(run_on(3, folder, two_solids + "colour = 1"), 2, "unknown key");
  // Only the first rank writes cards, so it fails while the others wait for it.
  folder.write("out/cards", "a file in the way");
  expect_one(run_on(3, folder, two_solids), 1, "cannot write");
  EXPECT_FALSE(folder.has("out/results.json"));
}

}  // namespace
}  // namespace heddle::test
