--- Runs on several MPI ranks, behind the interface of moonwarp.host.workers.
---
--- Rank 0 leads, and the others only follow its commands (ranks/job.lua, ranks/leader.lua). A
--- process that is not a rank never touches MPI: it starts mpirun for each simulation, and drives
--- rank 0 through mpirun's standard streams (ranks/remote.lua, ranks/relay.lua).
local channel = require "moonwarp_bindings.channel"
local errors = require "moonwarp.util.errors"

local C = require("moonwarp_bindings.kernel").C

local ranks = {}

local joined = false

local function need_mpi()
  if not C.mw_network_available() then
    errors.usage "this Moonwarp was built without MPI, so it cannot use ranks; threads still work"
  end
end

--- Joins the job that this process was started in, if it has other ranks, and makes it the default
--- of later runs. Only rank 0 returns.
function ranks.join()
  if (channel.job_size() or 1) == 1 then return end
  need_mpi()
  require("moonwarp.ranks.job").join()
  joined = true
end

--- A channel to the other ranks of the job, if they run this code too.
---@return mw.Channel?
function ranks.channel()
  local ok, opened = pcall(channel.open)
  if not ok then errors.fail("%s", opened) end
  return opened
end

--- The number of ranks in the job that has been joined, if one has.
---@return integer?
function ranks.joined() return joined and channel.job_size() or nil end

---@param options mw.ResolvedOptions with more than one rank
---@return mw.Workers
function ranks.workers(options)
  need_mpi()
  local size = channel.job_size()
  if not size then return require("moonwarp.ranks.remote").new(options) end
  if size ~= options.ranks then
    errors.usage("%d ranks were asked for, but this job was started with %d", options.ranks, size)
  end
  if options.mpi_args then
    errors.usage "option mpi_args comes too late: the job has been started"
  end
  require("moonwarp.ranks.job").join()
  return require("moonwarp.ranks.leader").new(options)
end

return ranks
