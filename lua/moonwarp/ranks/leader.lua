--- The workers of a whole job, as rank 0 sees them. They are numbered rank by rank.
local Workers = require "moonwarp.host.workers"
local errors = require "moonwarp.util.errors"
local job = require "moonwarp.ranks.job"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Leader: mw.Workers
---@field private own mw.Workers rank 0's share
---@field private id integer the simulation's number in the job
---@field private peak_memory number of all ranks together
local Leader = {}
Leader.__index = Leader

local opened, warned = 0, false

--- Returns each rank's answer, or raises the first rank's error.
---@private
function Leader:everywhere(name, ...)
  local own = self.own
  if own then
    own.on_output, own.on_tick = self.on_output, self.on_tick
  end
  local ok, answers = pcall(job.command, { name = name, id = self.id, ... }, self.on_tick)
  if not ok or own and not own.sim then self:close() end
  if not ok then error(answers, 0) end
  self.peak_memory = 0
  for _, answer in ipairs(answers) do
    if not answer.ok then errors.raise(answer.status, "%s", answer.value) end
    self.peak_memory = self.peak_memory + answer.peak_memory
  end
  return answers
end

local function warn_of_binding(threads)
  local cores = C.mw_bound_cores()
  if warned or cores == 0 or cores >= threads then return end
  warned = true
  local message = "moonwarp: the %d threads of rank 0 are bound to %d core%s; "
    .. "give mpirun --bind-to none, or srun --cpus-per-task=%d\n"
  io.stderr:write(message:format(threads, cores, cores == 1 and "" or "s", threads))
end

---@param options mw.ResolvedOptions
---@return mw.Leader
function Leader.new(options)
  opened = opened + 1
  local self = setmetatable({ id = opened, threads = options.threads, sim = true }, Leader)
  local ok, problem = pcall(self.everywhere, self, "open", Workers.settings(options))
  if not ok then
    self:close()
    error(problem, 0)
  end
  self.own = job.simulations[self.id]
  warn_of_binding(options.threads)
  return self
end

local function all_replies(answers)
  local replies = {}
  for _, answer in ipairs(answers) do
    for _, reply in ipairs(answer.value) do
      replies[#replies + 1] = reply
    end
  end
  return replies
end

function Leader:set_up(request)
  local replies = all_replies(self:everywhere("set_up", request))
  self.graphs = self.own.graphs
  return replies
end

function Leader:describe(shape, owners) self:everywhere("describe", shape, owners) end

function Leader:call(request, phase, until_time)
  return all_replies(self:everywhere("call", request, phase, until_time))
end

function Leader:ask(id, request)
  for _, answer in ipairs(self:everywhere("ask", id, request)) do
    if answer.value ~= nil then return answer.value end
  end
end

function Leader:take_clock(clock) self:everywhere("take_clock", clock) end

function Leader:interrupt() self.own:interrupt() end

---@private
function Leader:with_memory(read)
  read.stats.peak_memory = math.max(read.stats.peak_memory, self.peak_memory)
  return read
end

function Leader:progress(seconds) return self:with_memory(self.own:progress(seconds)) end

function Leader:result(seconds) return self:with_memory(self.own:result(seconds)) end

function Leader:close()
  if self.sim and job.is_ready() then job.command { name = "close", id = self.id } end
  self.sim = nil
end

return Leader
