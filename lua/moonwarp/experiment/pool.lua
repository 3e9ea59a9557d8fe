-- Runs jobs in child processes. A job that throws, crashes or takes too long has failed. A child
-- takes job after job, since a new one costs milliseconds, unless what a job left behind could
-- harm the next: it is replaced after a failure, and once it has grown.

local buffer = require "string.buffer"
local native = require "moonwarp_bindings.native"
local posix = require "moonwarp_bindings.posix"

local LONGEST_WAIT = 0.2
local MOST_GROWTH = 16 * 2 ^ 20

---@class mw.Pool
---@field interrupted boolean whether Ctrl-C was pressed
---@field private work fun(index: integer): mw.Outcome
---@field private size integer
---@field private timeout number
---@field private running { child: mw.Child, index: integer, deadline: number }[]
---@field private idle mw.Child[]
---@field private trap mw.InterruptTrap
local Pool = {}
Pool.__index = Pool

local pool = {}

---@param work fun(index: integer): mw.Outcome called in the child
---@param size integer the most children at a time
---@param timeout number? in seconds
---@return mw.Pool
function pool.new(work, size, timeout)
  return setmetatable({
    work = work,
    size = size,
    timeout = timeout or math.huge,
    running = {},
    idle = {},
    trap = posix.trap_interrupt(),
    interrupted = false,
  }, Pool)
end

---@return boolean
function Pool:has_room() return #self.running < self.size end

---@param work fun(index: integer): mw.Outcome
---@return mw.Child
local function new_child(work)
  local first_size
  return posix.fork(function(request)
    posix.reset_peak_memory()
    first_size = first_size or native.peak_memory()
    local ok, outcome = pcall(work, tonumber(request))
    if not ok then outcome = { status = "failed", error = tostring(outcome) } end
    local fit = outcome.status == "ok" and native.peak_memory() - first_size < MOST_GROWTH
    return buffer.encode { outcome = outcome, fit = fit }
  end)
end

---@param index integer
function Pool:start(index)
  local request, child = tostring(index), table.remove(self.idle)
  if not (child and child:send(request)) then
    if child then child:finish() end
    child = new_child(self.work)
    child:send(request)
  end
  local job = { child = child, index = index, deadline = native.seconds() + self.timeout }
  table.insert(self.running, job)
end

--- The outcome of a job that is over, one way or another.
---@private
---@param child mw.Child
---@param readable boolean
---@param late boolean
---@return mw.Outcome?
function Pool:settle(child, readable, late)
  if not readable then
    if not late then return nil end
    child:finish()
    return { status = "failed", error = ("passed the timeout of %g s"):format(self.timeout) }
  end
  local message, gone = child:receive()
  if gone then return { status = "failed", error = child:finish() } end
  if not message then return nil end
  local reply = buffer.decode(message)
  if reply.fit then
    table.insert(self.idle, child)
  else
    child:finish()
  end
  return reply.outcome
end

--- Waits briefly, and hands over the jobs that have ended.
---@param deliver fun(index: integer, outcome: mw.Outcome)
---@param seconds number? the longest wait
function Pool:collect(deliver, seconds)
  local sources, wait = { self.trap }, seconds or LONGEST_WAIT ---@type { fd: integer }[], number
  for _, job in ipairs(self.running) do
    sources[#sources + 1] = job.child
    wait = math.min(wait, job.deadline - native.seconds())
  end
  local readable = posix.wait(sources, wait)
  local now = native.seconds()
  self.interrupted = readable[self.trap]
  for i = #self.running, 1, -1 do
    local job = self.running[i]
    local outcome = self:settle(job.child, readable[job.child], now >= job.deadline)
    if outcome then deliver(table.remove(self.running, i).index, outcome) end
  end
end

--- Ends the jobs that still run. They leave no outcome.
function Pool:close()
  for _, job in ipairs(self.running) do
    job.child:finish()
  end
  for _, child in ipairs(self.idle) do
    child:finish()
  end
  self.running, self.idle = {}, {}
  self.trap.release()
end

return pool
