-- `luarocks make` builds the checkout that it runs in. docs/install.md shows how to point this
-- file at a repository instead.
rockspec_format = "3.0"
package = "moonwarp"
version = "scm-1"

source = { url = "git+file:///usr/local/src/moonwarp" }

description = {
  summary = "Parallel discrete-event simulator scripted in Lua",
  detailed = [[
    Runs discrete-event models written in plain Lua on a Time Warp kernel, with one bit-identical
    answer on any number of threads. Needs LuaJIT 2.1.]],
  labels = { "simulation", "ffi" },
}

supported_platforms = { "linux" }
dependencies = { "lua == 5.1", "argparse >= 0.7", "dkjson" }
external_dependencies = { METIS = { header = "metis.h" } }

build = {
  type = "cmake",
  variables = {
    BUILD_TESTING = "OFF",
    CMAKE_INSTALL_PREFIX = "$(PREFIX)",
    METIS_INCLUDE_DIR = "$(METIS_INCDIR)",
    MOONWARP_ROCK = "ON",
  },
  copy_directories = { "docs", "examples" },
}
