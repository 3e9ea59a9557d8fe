# Builds the native Lua module, with the FFI declarations and the bytecode that it embeds, and the
# `moonwarp` executable. The Lua sources are linked into the build tree.
find_package(PkgConfig REQUIRED)
pkg_check_modules(LUAJIT REQUIRED IMPORTED_TARGET luajit)

file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/queues/*.h
     ${PROJECT_SOURCE_DIR}/core/*.h ${PROJECT_SOURCE_DIR}/bindings/*.h)
set(declarations ${CMAKE_CURRENT_BINARY_DIR}/declarations.inc)
add_custom_command(
  OUTPUT ${declarations}
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=${declarations} -P
          ${CMAKE_CURRENT_SOURCE_DIR}/declarations.cmake
  DEPENDS ${headers} declarations.cmake
  VERBATIM)

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     ${PROJECT_SOURCE_DIR}/lua/*.lua ${PROJECT_SOURCE_DIR}/bindings/lua/*.lua)
list(TRANSFORM modules PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE module_paths)
set(archive ${CMAKE_CURRENT_BINARY_DIR}/archive.bin)
add_custom_command(
  OUTPUT ${archive}
  COMMAND ${LUAJIT_PROGRAM} ${CMAKE_CURRENT_SOURCE_DIR}/precompile.lua ${archive}
          ${PROJECT_SOURCE_DIR} ${modules}
  DEPENDS ${module_paths} precompile.lua
  VERBATIM)
set_source_files_properties(native/archive.c PROPERTIES OBJECT_DEPENDS ${archive})

# A Lua module takes the Lua API from the program that loads it, so it does not link LuaJIT.
file(GLOB_RECURSE native_sources CONFIGURE_DEPENDS native/*.c)
list(APPEND native_sources ${PROJECT_SOURCE_DIR}/core/support/vector.c
     ${PROJECT_SOURCE_DIR}/queues/block_pool.c)
add_library(moonwarp_native MODULE ${native_sources} ${declarations} ${archive})
target_include_directories(moonwarp_native SYSTEM PRIVATE ${LUAJIT_INCLUDE_DIRS})
target_include_directories(moonwarp_native PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(moonwarp_native PRIVATE moonwarp Threads::Threads m ${CMAKE_DL_LIBS})
# Signal handlers and LuaJIT's pow point into the module, so it must outlive every Lua state.
target_link_options(moonwarp_native PRIVATE LINKER:-z,nodelete)
set_target_properties(
  moonwarp_native
  PROPERTIES PREFIX "" OUTPUT_NAME native BUILD_RPATH_USE_ORIGIN ON
             LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/lua/5.1/moonwarp_bindings)

add_executable(moonwarp_command main.c)
target_link_libraries(moonwarp_command PRIVATE PkgConfig::LUAJIT)
set_target_properties(moonwarp_command PROPERTIES OUTPUT_NAME moonwarp
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

set(share ${PROJECT_BINARY_DIR}/share/lua/5.1)
file(MAKE_DIRECTORY ${share})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/lua/moonwarp.lua ${share}/moonwarp.lua SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/lua/moonwarp ${share}/moonwarp SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/bindings/lua ${share}/moonwarp_bindings SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/models ${share}/moonwarp_models SYMBOLIC)
