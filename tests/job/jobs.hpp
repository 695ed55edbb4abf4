// These tests use Heddle as a host program does: through the public headers alone.
#pragma once

#include <unistd.h>

#include <fstream>

#include "heddle/job/job.hpp"
#include "support/folder.hpp"

namespace heddle::test {

using Settings = std::vector<std::string>;

inline Job starter(const std::string& kind, const Settings& settings = {},
                   const std::string& more = "") {
  const Folder folder;
  return read_job(folder.write("job.toml", starter_job(kind) + more), settings);
}

/// It needs both helpers: Gmsh for its section, and CHOLMOD for over 10,000 unknowns.
inline Job fine_fibre_array() {
  return starter("fibre-array",
                 {"cells.ply.element_size=1.25 um", "cells.ply.layout=unstructured"});
}

inline Job coarse_weave() { return starter("weave", {"cells.fabric.grid=[24, 24, 8]"}); }

/// A weave with a gap between its yarns, on tetrahedra of this size.
inline std::string conformal_weave(const std::string& element_size) {
  return R"([cells.fabric]
kind = "weave"
pattern = "plain"
matrix = "epoxy"
yarn = { material = "e-glass", section = "lenticular", width = 1.1, height = 0.1, sett = "8 /cm" }
gap = 0.04
mesh = "conformal"
element_size = ")" +
         element_size + "\"\n";
}

inline Job job_of(const std::string& text) {
  const Folder folder;
  return read_job(folder.write("job.toml", text));
}

/// The processes whose parent is `parent`.
inline std::vector<pid_t> children_of(pid_t parent = getpid()) {
  std::vector<pid_t> children;
  for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
    std::string line;
    if (!std::getline(std::ifstream(entry.path() / "stat"), line)) continue;
    const std::size_t name_end = line.rfind(") ");  // the state and the parent follow
    if (name_end != std::string::npos && std::stoi(line.substr(name_end + 4)) == parent)
      children.push_back(std::stoi(line));
  }
  return children;
}

}  // namespace heddle::test
