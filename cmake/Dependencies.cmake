find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Boost REQUIRED)
find_package(hwy REQUIRED)
find_package(Ceres REQUIRED)
find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(nlohmann_json REQUIRED)

# An imported target for a library that Debian ships without a CMake package.
function(heddle_find name header suffix)
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${suffix} REQUIRED)
  add_library(external::${name} INTERFACE IMPORTED)
  target_include_directories(external::${name} INTERFACE ${${name}_INCLUDE_DIR})
  foreach(library ${ARGN})
    find_library(${library}_LIBRARY ${library} REQUIRED)
    target_link_libraries(external::${name} INTERFACE ${${library}_LIBRARY})
  endforeach()
endfunction()

heddle_find(udunits udunits2.h udunits2 udunits2)
heddle_find(suitesparse cholmod.h suitesparse cholmod)
# Linked by name and before Ceres, or CHOLMOD would get the far slower ATLAS that Ceres brings.
find_library(openblas_LIBRARY NAMES openblas libopenblas.so.0 REQUIRED)

heddle_find(fftw fftw3.h "" fftw3_threads fftw3f_threads fftw3 fftw3f)
heddle_find(jet ceres/jet.h "")

heddle_find(gmsh gmsh.h "" gmsh)
find_package(Threads REQUIRED)

find_package(pugixml REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF REQUIRED)
find_package(ZLIB REQUIRED)
heddle_find(minizip minizip/unzip.h "" minizip)
# By name, since the build for MPI may be installed beside it.
heddle_find(hdf5 hdf5.h hdf5/serial hdf5_serial)

# CGAL is used with doubles alone, so it needs none of the libraries that its package would link.
heddle_find(cgal CGAL/AABB_tree.h "")
target_compile_definitions(external::cgal INTERFACE CGAL_DISABLE_GMP=1)

if(HEDDLE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
