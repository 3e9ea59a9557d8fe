-- Lets the specs start MPI jobs on any machine, and keeps their traffic on it.
local ffi = require "ffi"
local shell = require "tests.support.shell"
require "moonwarp"

ffi.cdef "int setenv(const char *name, const char *value, int overwrite);"

for name, value in pairs {
  OMPI_ALLOW_RUN_AS_ROOT = "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = "1",
  OMPI_MCA_rmaps_base_oversubscribe = "1",
  OMPI_MCA_pml = "ob1",
  OMPI_MCA_btl = "self,vader",
  OMPI_MCA_btl_tcp_if_include = "lo",
  OMPI_MCA_oob_tcp_if_include = "lo",
  OMPI_MCA_odls_base_sigkill_timeout = "0",
  PRTE_MCA_rmaps_default_mapping_policy = ":oversubscribe", -- Open MPI 5
} do
  ffi.C.setenv(name, value, 1)
end

local support = { TCP = "--mca btl self,tcp" }

support.has_mpi = require("moonwarp_bindings.kernel").C.mw_network_available()

-- Runs the built command under mpirun. `arguments` are mpirun's.
function support.mpirun(arguments, words, seconds)
  return shell.run("mpirun " .. arguments .. " " .. shell.line(words), seconds)
end

return support
