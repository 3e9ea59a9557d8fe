# Install rules. Every installed file finds the others by a relative path, so the tree can be moved.
# That fixes the names of its folders, which is why GNUInstallDirs is not used.

set(MOONWARP_ROCK OFF CACHE BOOL "Install in the shape that LuaRocks deploys from")
mark_as_advanced(MOONWARP_ROCK)

if(MOONWARP_ROCK)
  # LuaRocks deploys only bin/, lua/ as share/lua/5.1/ and lib/ as lib/lua/5.1/.
  set(lua_folder lua)
  set(module_folder lib)
  set(module_to_library ..)
else()
  set(lua_folder share/lua/5.1)
  set(module_folder lib/lua/5.1)
  set(module_to_library ../../..)
  # Before 1.0, each minor version may change the binary interface.
  set_target_properties(moonwarp PROPERTIES VERSION ${PROJECT_VERSION}
                        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()

set_target_properties(moonwarp_native PROPERTIES INSTALL_RPATH $ORIGIN/${module_to_library})
install(TARGETS moonwarp_command DESTINATION bin)
install(TARGETS moonwarp_native DESTINATION ${module_folder}/moonwarp_bindings)
install(TARGETS moonwarp EXPORT moonwarp DESTINATION lib INCLUDES DESTINATION include/moonwarp)
if(TARGET moonwarp_mpi)
  set_target_properties(moonwarp_mpi PROPERTIES INSTALL_RPATH $ORIGIN/..)
  install(TARGETS moonwarp_mpi DESTINATION lib/moonwarp)
endif()

install(DIRECTORY lua/ DESTINATION ${lua_folder})
install(DIRECTORY bindings/lua/ DESTINATION ${lua_folder}/moonwarp_bindings)
install(DIRECTORY models/ DESTINATION ${lua_folder}/moonwarp_models)

if(MOONWARP_ROCK)
  return()
endif()

install(FILES core/moonwarp.h DESTINATION include/moonwarp)
install(FILES queues/event.h queues/queue.h DESTINATION include/moonwarp/queues)

include(CMakePackageConfigHelpers)
install(EXPORT moonwarp FILE moonwarp-config.cmake NAMESPACE moonwarp::
        DESTINATION lib/cmake/moonwarp)
# A program written for an earlier release still compiles, so its find_package must still succeed.
write_basic_package_version_file(moonwarp-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/moonwarp-config-version.cmake DESTINATION lib/cmake/moonwarp)

configure_file(.cmake/moonwarp.pc.in moonwarp.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/moonwarp.pc DESTINATION lib/pkgconfig)

# The page is written from the command's help at each install, so it is never out of date.
install(CODE "
  set(page \"\${CMAKE_INSTALL_PREFIX}/share/man/man1/moonwarp.1\")
  message(STATUS \"Installing: \$ENV{DESTDIR}\${page}\")
  file(INSTALL DESTINATION \"\${CMAKE_INSTALL_PREFIX}/share/man/man1\" TYPE DIRECTORY FILES \"\")
  execute_process(COMMAND \"${LUAJIT_PROGRAM}\" \"${PROJECT_SOURCE_DIR}/.cmake/man_page.lua\"
                          \"$<TARGET_FILE:moonwarp_command>\"
                  OUTPUT_FILE \"\$ENV{DESTDIR}\${page}\" COMMAND_ERROR_IS_FATAL ANY)
  list(APPEND CMAKE_INSTALL_MANIFEST_FILES \"\${page}\")")
install(DIRECTORY docs examples DESTINATION share/doc/moonwarp)
install(FILES README.md CONTRIBUTING.md DESTINATION share/doc/moonwarp)

include(.cmake/debian.cmake)
