--- What the environment says of the launcher that started this process. Never touches MPI.
local ffi = require "ffi"

ffi.cdef [[int mw_os_setenv(const char *name, const char *value, int replace) __asm__("setenv");]]

local launch = { INDEPENDENT = "MOONWARP_INDEPENDENT" }

-- Read once, since `release_children` sets it for others.
local setting = os.getenv(launch.INDEPENDENT) or ""
local independent = setting ~= "" and setting ~= "0"

---@param name string of an environment variable
---@return number?
local function number(name) return tonumber(os.getenv(name) or "") end

--- The number of ranks, if a launcher started this process in a way that MPI may understand.
---@return integer?
function launch.job_size()
  if independent then return nil end
  return number "OMPI_COMM_WORLD_SIZE"
    or number "PMI_SIZE"
    or os.getenv "PMIX_RANK" and number "SLURM_STEP_NUM_TASKS"
    or nil
end

--- How many ranks of that job are on this machine, if the launcher says.
---@return integer?
function launch.local_size()
  return launch.job_size() and (number "OMPI_COMM_WORLD_LOCAL_SIZE" or number "MPI_LOCALNRANKS")
end

--- The message for processes that cannot divide their work.
---@param reason string
---@param remedy? string
---@return string
function launch.refusal(reason, remedy)
  local text = "%s, so every process would do the same work.\n"
    .. "%s; or, if each has work of its own, set %s=1."
  remedy = remedy or "Use Open MPI's mpirun, or srun --mpi=pmix"
  return text:format(reason, remedy, launch.INDEPENDENT)
end

--- The refusal, if this is one of several processes that cannot form a job.
---@return string?
function launch.obstacle()
  if independent or launch.job_size() then return nil end
  if os.getenv "PMI_PORT" then
    return launch.refusal "Open MPI cannot join a job of MPICH's mpiexec"
  elseif (number "SLURM_STEP_NUM_TASKS" or 1) > 1 then
    return launch.refusal "srun has started several tasks without PMIx"
  elseif (number "PMIX_RANK" or number "PMI_RANK" or 0) > 0 then
    return launch.refusal "the launcher does not say how many ranks there are"
  end
end

--- Programs that this rank starts inherit the launcher's variables, yet are no part of the job.
function launch.release_children() ffi.C.mw_os_setenv(launch.INDEPENDENT, "1", 1) end

return launch
