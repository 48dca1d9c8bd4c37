# Sets cublas_header and cublas_folder for the toolkit at `root`; further arguments are folders to
# try first. NVIDIA's HPC SDK keeps cuBLAS in math_libs, beside cuda/VERSION and compilers/.
function(synge_find_cublas root version)
  get_filename_component(root ${root} ABSOLUTE)
  set(places ${ARGN})
  foreach(base ${root} ${root}/../../math_libs/${version} ${root}/../math_libs/${version}
          ${root}/../../math_libs ${root}/../math_libs)
    get_filename_component(base ${base} ABSOLUTE)
    list(APPEND places ${base}/include ${base}/lib64 ${base}/lib)
  endforeach()
  string(REGEX MATCH "^[0-9]+" major ${version})
  find_path(found_header cublas_v2.h HINTS ${places} NO_CACHE)
  find_path(found_folder libcublas.so.${major} HINTS ${places} NO_CACHE)
  if(NOT found_header)
    message(FATAL_ERROR "Synge needs cublas_v2.h, which is in none of: ${places}")
  endif()
  if(NOT found_folder) # then the loader's own path must have it
    set(found_folder ${root}/lib64)
  endif()
  set(cublas_header ${found_header} PARENT_SCOPE)
  set(cublas_folder ${found_folder} PARENT_SCOPE)
endfunction()
