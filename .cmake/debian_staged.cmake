# Run by CPack on the staged tree.
set(staged ${CPACK_TEMPORARY_DIRECTORY})

# Debian keeps its manual pages compressed.
execute_process(COMMAND gzip -9n ${staged}/usr/share/man/man1/moonwarp.1
                COMMAND_ERROR_IS_FATAL ANY)

# Linked libraries are read off the binaries. CPack could do that, but it looks for them by running
# `file` once on each of several hundred files, which takes ten times as long as all the rest.
# dpkg-shlibdeps wants debian/control where it runs, and DEBIAN at the top of the package.
file(GLOB_RECURSE binaries ${staged}/usr/bin/* ${staged}/usr/lib/*.so)
file(WRITE ${staged}/debian/control "")
file(MAKE_DIRECTORY ${staged}/DEBIAN)
execute_process(COMMAND dpkg-shlibdeps --ignore-missing-info --warnings=0 -O ${binaries}
                WORKING_DIRECTORY ${staged} OUTPUT_VARIABLE linked OUTPUT_STRIP_TRAILING_WHITESPACE
                COMMAND_ERROR_IS_FATAL ANY)
file(REMOVE_RECURSE ${staged}/debian ${staged}/DEBIAN)
string(REGEX REPLACE "^.*Depends=" "" linked "${linked}")
string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", ${linked}")
