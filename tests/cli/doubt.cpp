#include "cli/jobs.hpp"

// Errors and warnings on their way from scale to scale.

namespace heddle::test {
namespace {

const std::string upper_scales = R"(
[cells.stack]
kind = "laminate"
layers = [{ material = "ply", thickness = 1 }, { material = "ply", thickness = 1, angle = 90 }]
[cells.panel]
kind = "laminate"
as = "plate"
layers = [{ material = "stack" }]
)";

const std::string refined_ply = replace_all(ply_job, "grid = [1, 16, 28]", "mesh = 'voxel'");

double estimate_of(const Json& results, const std::string& cell) {
  return results.at("cells").at(cell).at("error_estimate");
}

Json panel_of_card(const Folder& folder, const std::string& card, const std::string& keys = "") {
  folder.write("card.toml", card);
  return results_of_job(folder, R"(
cells.panel = { kind = "laminate", layers = [{ material = "loaded", thickness = 1 }] }
[materials.loaded]
from = "card.toml"
)" + keys)["cells"]["panel"];
}

TEST(Doubt, OfAFixedMeshStaysUnknownUpToTheLastCard) {
  const Folder folder;
  const Json results = results_of_job(folder, ply_job + upper_scales);
  EXPECT_TRUE(results["cells"]["panel"]["error_estimate"].is_null());
  for (const char* file : {"panel.abaqus.inp", "panel.nastran.bdf", "stack.lsdyna.k"}) {
    const std::string card = folder.read(std::string("out/cards/") + file);
    EXPECT_THAT(card, HasSubstr("in 'ply': the mesh is fixed"));
    EXPECT_THAT(card, Not(HasSubstr("Estimated error")));
  }
  const Json loaded = panel_of_card(folder, folder.read("out/cards/stack.toml"));
  EXPECT_TRUE(loaded["error_estimate"].is_null());
  EXPECT_THAT(loaded["warnings"].dump(), HasSubstr("in 'ply': the mesh is fixed"));
}

TEST(Doubt, InTheLastEstimateCoversTheErrorOfTheFirstScale) {
  const Folder folder;
  const std::string job = refined_ply + "tolerance = 0.2" + upper_scales;
  const Json coarse = results_of_job(
      folder, job, "--set cells.stack.tolerance=0.2 --set cells.panel.tolerance=0.2");
  EXPECT_GT(estimate_of(coarse, "panel"), estimate_of(coarse, "stack"));
  EXPECT_GT(estimate_of(coarse, "stack"), estimate_of(coarse, "ply"));
  const Json fine =
      results_of_job(folder, job, "--set cells.ply.mesh=conformal --set cells.ply.tolerance=1e-4");
  EXPECT_THAT(coarse["cells"]["panel"]["abd"][2][2].get<double>(),
              Within(estimate_of(coarse, "panel"), fine["cells"]["panel"]["abd"][2][2]));
}

TEST(Doubt, MakesTheLowerCellsAsFineAsTheTopOneNeeds) {
  const Folder folder;
  const std::string job = refined_ply + "tolerance = 0.2\n";
  const std::string demand = upper_scales + "tolerance = '0.5 %'";
  EXPECT_GT(estimate_of(results_of_job(folder, job), "ply"), 5e-3);
  const Json results = results_of_job(folder, job + demand);
  EXPECT_LE(estimate_of(results, "panel"), 5e-3);
  EXPECT_THAT(results["cells"]["panel"]["warnings"], testing::IsEmpty());
  EXPECT_THAT(run_job(folder, job + "memory_limit = '8 MB'" + demand).out,
              HasSubstr("the tolerance of 0.5 % is missed"));
}

TEST(Doubt, IsReadFromTheCommentsOfACardOfTheFirstRelease) {
  const Folder folder;
  const std::string keys = "[materials.m]\nformat = 1\nlaw = 'isotropic'\nE = 5\nnu = 0.3\n";
  const std::string estimated = "# Estimated error of the moduli, from the mesh: 4 %\n" + keys;
  EXPECT_THAT(panel_of_card(folder, estimated)["error_estimate"].get<double>(), Within(0.01, 0.04));
  EXPECT_THAT(panel_of_card(folder, estimated)["warnings"].dump(), HasSubstr("is missed"));
  const std::string fixed =
      "# Job: a.toml\n# Warning: the mesh is fixed, so its\n# error is unknown\n" + keys;
  EXPECT_TRUE(panel_of_card(folder, fixed)["error_estimate"].is_null());
  const std::string fitted = "# Fit error 1 % rms\n# nu is undetermined: these curves\n" + keys;
  EXPECT_THAT(panel_of_card(folder, fitted)["warnings"].dump(), HasSubstr("nu is undetermined"));
  EXPECT_THAT(panel_of_card(folder, fitted, "warnings = []")["warnings"], testing::IsEmpty());
}

TEST(Doubt, OfAFitReachesWhatIsMadeOfIt) {
  const Folder folder;
  folder.write("pull.csv", "Strain [%],Stress [MPa]\n1,70\npaused\n2,140\n3,210\n");
  const Json results = results_of_job(folder, R"(
data.pull.file = "pull.csv"
cells.yarn = { kind = "yarn", material = "found", radius = 0.2, twist = "300 tpm Z" }
[fits.found]
law = "transversely-isotropic"
nu_LT = 0.3
nu_TT = 0.3
to = ["pull"]
)");
  EXPECT_THAT(results["cells"]["yarn"]["warnings"].dump(), HasSubstr("in 'pull': line 3"));
  EXPECT_THAT(folder.read("out/cards/yarn.ansys.mac"),
              HasSubstr("in 'found': 2 parameters are undeter"));
  EXPECT_THAT(panel_of_card(folder, folder.read("out/cards/found.toml"))["warnings"].dump(),
              HasSubstr("more curves: E_T, G_LT"));
}

TEST(Doubt, OfATestedCellReachesTheLawThatIsFittedToIt) {
  const Folder folder;
  results_of_job(folder, ply_job + R"(
[tests.pull]
of = "ply"
steps = [{ strain = 0.01 }]
[fits.law]
law = "isotropic"
to = ["pull"]
)");
  EXPECT_THAT(folder.read("out/cards/law.toml"), HasSubstr("mesh_error = \"unknown\""));
  EXPECT_THAT(folder.read("out/cards/law.abaqus.inp"), HasSubstr("in 'ply': the mesh is fixed"));
}

TEST(Doubt, ThatAroseInReadingStandsOnTheCardAndOnceOnTheScreen) {
  const Folder folder;
  const Exit exit = run_job(folder, ply_job, "--set materials.glass.E=72");
  EXPECT_EQ(exit.out.find("check the units"), exit.out.rfind("check the units"));
  EXPECT_THAT(folder.read("out/cards/ply.abaqus.inp"), HasSubstr("'glass' has a modulus of 72"));
}

TEST(Doubt, OfRealizationsIsPassedOn) {
  const Folder folder;
  const std::string random = "packing = 'random'\nfibres = 6\nrealizations = 2";
  const Json cells = results_of_job(folder, ply_job + random + upper_scales)["cells"];
  EXPECT_GT(cells["ply"]["scatter"], 0);
  EXPECT_EQ(cells["panel"]["scatter"], cells["ply"]["scatter"]);
}

TEST(Doubt, AboutAnotherBuildsSweepPointMeansSolvingItAgain) {
  const Folder folder;
  const std::string job = ply_job + "[sweep]\ncells.ply.fibre_fraction = [0.4]";
  const Json first = results_of_job(folder, job)["sweep"];
  folder.shell(
      R"(cd out/sweep-points; for f in *; do echo '{"ply.E1": 1}' > ${f%-*}.json; rm $f; done)");
  EXPECT_THAT(results_of_job(folder, job)["sweep"][0]["ply.E1"].get<double>(),
              Within(1e-6, first[0]["ply.E1"]));
  EXPECT_EQ(folder.shell("ls out/sweep-points | wc -l").out, "2\n");
}

}  // namespace
}  // namespace heddle::test
