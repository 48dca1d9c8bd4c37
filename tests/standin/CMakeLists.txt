# The stand-in runtime, and the CUDA back end compiled as C++ against it. Nothing here is installed.
add_library(standin SHARED cublas.cpp devices.cpp fibre.cpp kernels.cpp memory.cpp streams.cpp)
target_include_directories(standin PUBLIC .)
target_link_libraries(standin PRIVATE synge_options)
if(SYNGE_SANITIZE MATCHES "address|thread")
  string(TOUPPER ${CMAKE_MATCH_0} sanitizer)
  set_source_files_properties(fibre.cpp kernels.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=all
                              COMPILE_DEFINITIONS STANDIN_${sanitizer})
endif()

synge_shapes(shapes standin cpp cuda/METHOD_launches.cu "")
foreach(source IN LISTS cuda_sources)
  get_filename_component(name ${source} NAME_WE)
  file(CONFIGURE OUTPUT ${name}_cu.cpp CONTENT "#include \"cuda/${name}.cu\" // NOLINT\n")
  list(APPEND wrappers ${CMAKE_CURRENT_BINARY_DIR}/${name}_cu.cpp)
endforeach()
add_library(synge_standin OBJECT ${shapes} ${wrappers})
target_link_libraries(synge_standin PUBLIC synge_options standin)
target_compile_definitions(
  synge_standin PRIVATE SYNGE_CUDA_ARCHITECTURES="stand-in" SYNGE_CUBLAS_FILE="libstandin.so"
                        SYNGE_CUBLAS_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
include(CheckCSourceRuns)
check_c_source_runs("int main(void) { return !__builtin_cpu_supports(\"fma\"); }" have_x86_fma)
target_compile_options(synge_standin PRIVATE $<$<BOOL:${have_x86_fma}>:-mfma>)
set_source_files_properties(${shapes} PROPERTIES COMPILE_OPTIONS -O1)
