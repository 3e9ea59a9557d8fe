cmake_minimum_required(VERSION 3.20)
project(moonwarp VERSION 0.1.0 LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(MOONWARP_WERROR "Treat warnings as errors" OFF)
set(MOONWARP_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# A fused multiply-add rounds differently, and would tie results to the compiler's choices.
add_compile_options(-Wall -Wextra -Wconversion -ffp-contract=off -fno-math-errno
                    -fno-semantic-interposition)
add_compile_definitions(_GNU_SOURCE)
include_directories(${PROJECT_SOURCE_DIR})
if(MOONWARP_WERROR)
  add_compile_options(-Werror)
endif()
if(MOONWARP_SANITIZE)
  add_compile_options(-fsanitize=${MOONWARP_SANITIZE} -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=${MOONWARP_SANITIZE})
endif()

find_package(Threads REQUIRED)

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS queues/*.c core/*.c)
add_library(moonwarp_objects OBJECT ${kernel_sources})
target_compile_definitions(moonwarp_objects PRIVATE MW_VERSION="${PROJECT_VERSION}")
target_link_libraries(moonwarp_objects PUBLIC Threads::Threads m ${CMAKE_DL_LIBS})

# The build tree has the shape of an installed one.
add_library(moonwarp SHARED)
target_link_libraries(moonwarp PRIVATE moonwarp_objects)
set_target_properties(moonwarp PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

if(EXISTS ${PROJECT_SOURCE_DIR}/bindings/CMakeLists.txt)
  add_subdirectory(bindings)
endif()

enable_testing()
file(GLOB_RECURSE c_tests CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} tests/*_test.c)
foreach(source ${c_tests})
  string(REGEX REPLACE "^tests/|\\.c$" "" name ${source})
  string(REPLACE / _ name ${name})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE moonwarp_objects)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 240)
endforeach()
