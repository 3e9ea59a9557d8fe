# The Debian package, which `cpack` builds in the build tree.

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Moonwarp project")
set(CPACK_PACKAGE_DESCRIPTION
    "Moonwarp runs discrete-event models written in plain Lua on a Time Warp
kernel, with one bit-identical answer on any number of threads. This package
holds the command, the Lua package, the bundled models and the C library.")
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/debian_staged.cmake)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(CONFIGURE OUTPUT triggers CONTENT "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/triggers)

# These are loaded at run time. debian_staged.cmake adds the libraries that are linked.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libedit2, libexpat1, libsqlite3-0, lua-argparse, lua-dkjson, luajit, zlib1g")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
if(TARGET moonwarp_mpi)
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", openmpi-bin")
endif()

include(CPack)
