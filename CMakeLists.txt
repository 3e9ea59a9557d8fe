# Builds the kernel library and, from subfolders, the Lua bindings and the MPI plug-in. The rules for
# installing and testing are in .cmake/.
cmake_minimum_required(VERSION 3.20)
project(moonwarp VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "Parallel discrete-event simulator scripted in Lua")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(BUILD_TESTING "Build the tests, benchmarks and examples" ON)
option(MOONWARP_WERROR "Treat warnings as errors" OFF)
set(MOONWARP_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# A fused multiply-add rounds differently, and would tie results to the compiler's choices.
add_compile_options(-Wall -Wextra -Wconversion -ffp-contract=off -fno-math-errno
                    -fno-semantic-interposition -fno-plt)
add_compile_definitions(_GNU_SOURCE)
include_directories(${PROJECT_SOURCE_DIR})
# Intel cores from Skylake on decode a jump again each time if it touches a 32-byte boundary.
include(CheckCCompilerFlag)
check_c_compiler_flag(-Wa,-mbranches-within-32B-boundaries MOONWARP_CAN_ALIGN_JUMPS)
if(MOONWARP_CAN_ALIGN_JUMPS)
  add_compile_options(-Wa,-mbranches-within-32B-boundaries)
endif()
if(MOONWARP_WERROR)
  add_compile_options(-Werror)
endif()
if(MOONWARP_SANITIZE)
  add_compile_options(-fsanitize=${MOONWARP_SANITIZE} -fno-sanitize-recover=all -g
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${MOONWARP_SANITIZE})
endif()

find_package(Threads REQUIRED)
find_program(LUAJIT_PROGRAM luajit REQUIRED)
find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     queues/*.c core/*.c)
list(FILTER kernel_sources EXCLUDE REGEX "^core/transport/mpi/")

# Each queue is compiled a second time, as the copy that counts key comparisons.
set(structures ${kernel_sources})
list(FILTER structures INCLUDE REGEX "^queues/[^/]*\\.c$")
list(FILTER structures EXCLUDE REGEX "^queues/(block_pool|default|registry)")
foreach(source ${structures})
  set(counting ${PROJECT_BINARY_DIR}/counting/${source})
  file(CONFIGURE OUTPUT ${counting} @ONLY
       CONTENT "#define MW_COUNTING\n#include \"${PROJECT_SOURCE_DIR}/${source}\"\n")
  list(APPEND kernel_sources ${counting})
  # The queues inline heavily. Copies that are never timed are optimised less, to build faster.
  if(MOONWARP_SANITIZE)
    set_source_files_properties(${source} ${counting} PROPERTIES COMPILE_OPTIONS -Og)
  elseif(CMAKE_BUILD_TYPE MATCHES "^Rel")
    set_source_files_properties(${counting} PROPERTIES COMPILE_OPTIONS -O1)
  endif()
endforeach()

add_library(moonwarp_objects OBJECT ${kernel_sources})
target_compile_definitions(moonwarp_objects PRIVATE MW_VERSION="${PROJECT_VERSION}")
target_include_directories(moonwarp_objects SYSTEM PUBLIC ${METIS_INCLUDE_DIR})
target_link_libraries(moonwarp_objects PUBLIC Threads::Threads ${METIS_LIBRARY} m ${CMAKE_DL_LIBS})

# The build tree has the shape of an installed one.
add_library(moonwarp SHARED)
target_link_libraries(moonwarp PRIVATE moonwarp_objects)
set_target_properties(moonwarp PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_subdirectory(bindings)

# All that a user needs, without the tests.
add_custom_target(product)
add_dependencies(product moonwarp moonwarp_command moonwarp_native)

# MPI is a plug-in, so that only the runs that use it load it, and the rest works without it.
if(NOT DEFINED MOONWARP_MPI OR MOONWARP_MPI STREQUAL "AUTO")
  find_package(MPI COMPONENTS C)
elseif(MOONWARP_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
endif()
set(MOONWARP_MPI AUTO CACHE STRING "Build the MPI plug-in: ON, OFF, or AUTO for if MPI is found")
if(MPI_C_FOUND)
  add_subdirectory(core/transport/mpi)
  add_dependencies(product moonwarp_mpi)
else()
  file(REMOVE ${PROJECT_BINARY_DIR}/lib/moonwarp/mpi.so)
endif()

include(.cmake/install.cmake)

if(BUILD_TESTING)
  enable_testing()
  include(.cmake/tests.cmake)
endif()
