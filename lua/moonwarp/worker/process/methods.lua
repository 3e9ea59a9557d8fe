--- The methods that `lp` gains in a model with processes.
local Process = require "moonwarp.worker.process.process"
local Signal = require "moonwarp.worker.process.signal"
local Watch = require "moonwarp.worker.process.watch"
local scheduler = require "moonwarp.worker.process.scheduler"
local show = require("moonwarp.util.errors").show

local select, type, spawn = select, type, Process.spawn
local is_cut_short, suspend = scheduler.is_cut_short, scheduler.suspend

local LP = {}

local function check(lp, usage)
  if type(lp) ~= "cdata" then error(("use %s(...), with a colon"):format(usage), 0) end
end

--- Starts `f(lp, ...)` as a process, later in this instant.
---@param f fun(lp: mw.LP, ...): ...
---@return mw.Process
function LP:spawn(f, ...)
  check(self, "lp:spawn")
  local count, a, b, c, d = select("#", ...), ...
  if count > 4 then return spawn(self, f, count, { ... }) end
  return spawn(self, f, count, a, b, c, d)
end

LP.wait = scheduler.define_wait(function(refuses, lp, delay, extra)
  check(lp, "lp:wait")
  if not (type(delay) == "number" and delay >= 0) then
    error("lp:wait: the delay must be a number of at least 0, not " .. show(delay), 0)
  end
  if type(extra) == "table" then error("lp:wait takes no options", 0) end
  local is_over, cause = is_cut_short(refuses, "lp:wait")
  if is_over then return nil, cause end
  return suspend(lp, "sleeping", delay)
end)

--- The items that have not happened yet, and the first that has.
local function sort_out(list, usage)
  if type(list) ~= "table" or getmetatable(list) == Process or getmetatable(list) == Signal then
    error(usage .. " needs a list of processes and signals", 0)
  end
  local open, done = {}, nil
  for i = 1, table.maxn(list) do
    local item = list[i]
    local class = getmetatable(item)
    if class ~= Process and class ~= Signal then
      error(("%s: item %d is %s, not a process or a signal"):format(usage, i, show(item)), 0)
    end
    if class == Process and item.done then
      done = done or item
    else
      if class == Process then scheduler.check_original(item) end
      Watch.check_own(item)
      open[#open + 1] = item
    end
  end
  return open, done
end

LP.wait_any = scheduler.define_wait(function(refuses, lp, list, options)
  check(lp, "lp:wait_any")
  local open, done = sort_out(list, "lp:wait_any")
  local timeout = scheduler.timeout(options, "lp:wait_any")
  if done then return done end
  if not open[1] then error("lp:wait_any needs something to wait for, but the list is empty", 0) end
  local is_over, cause = is_cut_short(refuses, "lp:wait_any", timeout)
  if is_over then return nil, cause end
  return Watch.several(lp, open, true, timeout)
end)

LP.wait_all = scheduler.define_wait(function(refuses, lp, list, options)
  check(lp, "lp:wait_all")
  local open = sort_out(list, "lp:wait_all")
  local timeout = scheduler.timeout(options, "lp:wait_all")
  if not open[1] then return true end
  local is_over, cause = is_cut_short(refuses, "lp:wait_all", timeout)
  if is_over then return nil, cause end
  return Watch.several(lp, open, false, timeout)
end)

return LP
