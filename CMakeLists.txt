# For a host that builds oilmix within its own CMake project, by add_subdirectory or FetchContent.
# It gives the target oilmix::oilmix. To install the library, use Meson.
cmake_minimum_required(VERSION 3.18)
project(oilmix LANGUAGES Fortran)
option(OILMIX_OPENMP "Run the columns of a large batch in threads" ON)

add_library(oilmix)
add_library(oilmix::oilmix ALIAS oilmix)
foreach(folder IN ITEMS "${PROJECT_SOURCE_DIR}/fortran/core" "${PROJECT_SOURCE_DIR}/fortran/hosts")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${folder}/sources.txt")
  file(STRINGS "${folder}/sources.txt" sources)
  list(TRANSFORM sources PREPEND "${folder}/")
  target_sources(oilmix PRIVATE ${sources})
endforeach()

set_target_properties(oilmix PROPERTIES Fortran_MODULE_DIRECTORY "${PROJECT_BINARY_DIR}/modules")
target_include_directories(oilmix INTERFACE
  "${PROJECT_BINARY_DIR}/modules" "${PROJECT_SOURCE_DIR}/fortran/core/calls")

# The reasons for these flags are in meson.build and fortran/meson.build.
if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
  target_compile_options(oilmix PRIVATE
    -ffp-contract=off -fno-semantic-interposition -fstack-arrays -nostdinc -frecursive)
endif()
if(OILMIX_OPENMP)
  find_package(OpenMP COMPONENTS Fortran)
  if(OpenMP_Fortran_FOUND)
    target_link_libraries(oilmix PRIVATE OpenMP::OpenMP_Fortran)
  endif()
endif()
