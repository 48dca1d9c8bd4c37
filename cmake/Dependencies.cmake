# Finds the libraries, and gathers them in the target synge_libraries.
find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(PNG REQUIRED)
pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)

set(have_mpi OFF)
if(SYNGE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS C)
  set(HDF5_PREFER_PARALLEL ${MPI_C_FOUND})
endif()
find_package(HDF5 1.10.2 REQUIRED COMPONENTS C)
if(HDF5_IS_PARALLEL)
  # Its headers need MPI's, whether or not Synge uses it.
  find_package(MPI REQUIRED COMPONENTS C)
  if(SYNGE_MPI)
    set(have_mpi ON)
  endif()
endif()
if(SYNGE_MPI AND NOT have_mpi AND NOT SYNGE_MPI STREQUAL "AUTO")
  message(FATAL_ERROR "SYNGE_MPI needs MPI and a parallel HDF5; run `make setup`")
endif()

add_library(synge_libraries INTERFACE)
target_link_libraries(
  synge_libraries INTERFACE HDF5::HDF5 PNG::PNG PkgConfig::INIH PkgConfig::MUPARSER OpenMP::OpenMP_C
                            Threads::Threads ${CMAKE_DL_LIBS} m)
if(HDF5_IS_PARALLEL)
  target_link_libraries(synge_libraries INTERFACE MPI::MPI_C)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Cuda.cmake)
message(STATUS "Synge: CUDA ${have_cuda}, MPI ${have_mpi}")
