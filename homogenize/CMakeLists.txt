heddle_module(homogenize EXCEPT helpers plugins
  PRIVATE ${openblas_LIBRARY} Boost::headers hwy::hwy OpenMP::OpenMP_CXX external::fftw
    external::suitesparse)
heddle_helper(cholmod homogenize
  ${openblas_LIBRARY} Eigen3::Eigen OpenMP::OpenMP_CXX external::suitesparse)

# Highway includes these files again for each instruction set.
set_source_files_properties(src/voxel/kernel.cpp src/voxel/rows.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(HEDDLE_MPI AND MPI_FOUND)
  find_package(PkgConfig)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(PETSc IMPORTED_TARGET PETSc)
  endif()
  if(PETSc_FOUND)
    heddle_plugin(petsc homogenize PkgConfig::PETSc Eigen3::Eigen)
  endif()
endif()
