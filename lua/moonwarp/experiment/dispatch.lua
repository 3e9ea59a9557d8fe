-- Hands jobs to this process's pool and, under mpirun, to the pools of the other ranks.
-- Only rank 0 sees outcomes, so the store needs no shared file system. Rank 0 sends a job or
-- `stop`; a rank answers each job with its outcome, and `stop` with `stop`.

local buffer = require "string.buffer"
local errors = require "moonwarp.util.errors"

local dispatch = {}

local POLL_SECONDS = 0.002
local STOP = buffer.encode { stop = true }

---@class mw.Dispatch
---@field jobs integer[] in the order to start them
---@field pool mw.Pool
---@field channel? mw.Channel
---@field slots integer jobs at a time on each other rank
---@field identity string what every rank's plan must hash to
---@field deliver fun(index: integer, outcome: mw.Outcome)
---@field tick fun() called at least a few times a second

--- Rank 0's part, and all there is without MPI.
---@param work mw.Dispatch
---@return boolean complete false after Ctrl-C
function dispatch.lead(work)
  local channel, pool, free = work.channel, work.pool, {}
  for _ = 1, channel and work.slots or 0 do
    ---@cast channel -?
    for rank = channel.size - 1, 1, -1 do
      free[#free + 1] = rank
    end
  end
  local started, ended = 0, 0
  local function deliver(index, outcome)
    ended = ended + 1
    work.deliver(index, outcome)
  end
  while ended < #work.jobs and not pool.interrupted do
    while started < #work.jobs and (pool:has_room() or #free > 0) do
      started = started + 1
      if pool:has_room() then
        pool:start(work.jobs[started])
      else
        ---@cast channel -?
        local order = { index = work.jobs[started], identity = work.identity }
        channel:send(table.remove(free), buffer.encode(order))
      end
    end
    pool:collect(deliver, channel and work.slots > 0 and POLL_SECONDS or nil)
    while channel do
      local bytes, rank = channel:receive()
      if not bytes then break end
      local reply = buffer.decode(bytes)
      if reply.problem then errors.fail("rank %d: %s", rank, reply.problem) end
      free[#free + 1] = rank
      deliver(reply.index, reply.outcome)
    end
    work.tick()
  end
  return ended == #work.jobs
end

--- Rank 0 calls this however the sweep ends, or the others would wait for ever.
---@param channel mw.Channel
function dispatch.dismiss(channel)
  for rank = 1, channel.size - 1 do
    channel:send(rank, STOP)
  end
  local waiting = channel.size - 1
  while waiting > 0 do
    local bytes = channel:receive()
    if not bytes then require("moonwarp_bindings.posix").wait({}, POLL_SECONDS) end
    if bytes == STOP then waiting = waiting - 1 end
  end
end

--- The part of every other rank. Its own troubles go to rank 0, which ends the sweep.
---@param channel mw.Channel
---@param pool mw.Pool
---@param identity string
function dispatch.serve(channel, pool, identity)
  local function answer(index, outcome)
    channel:send(0, buffer.encode { index = index, outcome = outcome })
  end
  local function start(order)
    if order.identity ~= identity then error("its experiment or model differs from rank 0's", 0) end
    pool:start(order.index)
  end
  while true do
    local bytes = channel:receive()
    if bytes == STOP then return channel:send(0, STOP) end
    if bytes then
      local ok, problem = pcall(start, buffer.decode(bytes))
      if not ok then channel:send(0, buffer.encode { problem = tostring(problem) }) end
    else
      pool:collect(answer, POLL_SECONDS)
    end
  end
end

return dispatch
