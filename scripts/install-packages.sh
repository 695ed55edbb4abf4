#!/usr/bin/env bash
# Installs the Debian 12 packages that are missing. With "test", also those of the tests and lints.
set -euo pipefail

packages=(
  g++ cmake ninja-build ccache dpkg-dev file
  libeigen3-dev libfmt-dev libudunits2-dev libicu-dev libceres-dev libboost-graph-dev
  libcgal-dev libpugixml-dev libtiff-dev zlib1g-dev libgmsh-dev
  libsuitesparse-dev libopenblas0-pthread libfftw3-dev libhwy-dev
  libminizip-dev libhdf5-dev libpng-dev
  libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libjs-three libjs-chart.js
)
if [[ ${1:-} == test ]]; then
  packages+=(
    git clang-format clang-tidy libomp-dev libgtest-dev libgmock-dev librapidcheck-dev
    openmpi-bin libfftw3-mpi-dev libpetsc-real-dev pkg-config time
    libbenchmark-dev calculix-ccx chromium gnuplot-nox locales jq
    libocct-foundation-dev libocct-modeling-data-dev libocct-modeling-algorithms-dev
    libocct-data-exchange-dev
  )
fi

missing=()
for package in "${packages[@]}"; do
  state=$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null || true)
  [[ $state == installed ]] || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo)
echo "Installing: ${missing[*]}"
"${as_root[@]}" apt-get update
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install --yes --no-install-recommends "${missing[@]}"
