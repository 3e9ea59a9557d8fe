--- What stores and containers have in common: an amount up to a capacity, a line of `getters` and
--- one of `putters`, and their metrics. Those of putting exist only if the capacity is finite.
local F = require "moonwarp.worker.process.fields"
local lines = require "moonwarp.worker.process.line"
local metrics = require "moonwarp.worker.process.metrics"
local scheduler = require "moonwarp.worker.process.scheduler"
local show = require("moonwarp.util.errors").show

local VALUE, SINCE, ORDER, HUGE = F.VALUE, F.SINCE, F.ORDER, math.huge
local running, is_cut_short, suspend = scheduler.running, scheduler.is_cut_short, scheduler.suspend
local wake = scheduler.wake
local append, remove = lines.append, lines.remove

---@class mw.Stock
---@field name string
---@field capacity number
---@field amount number
---@field getters mw.Line
---@field putters mw.Line
---@field metrics table<string, string> their names

local stock = {}

--- Raises unless a constructor has the LP and a name.
---@param usage string
---@param lp any
---@param name any
function stock.check_start(usage, lp, name)
  if type(lp) ~= "cdata" then
    error(("%s needs the LP first, as %s(lp, name, capacity)"):format(usage, usage), 0)
  end
  if type(name) ~= "string" then error(usage .. " needs a name, not " .. show(name), 0) end
  scheduler.check_installed(usage)
end

---@param self mw.Stock
---@param lp mw.LP
---@param amount number
function stock.set_amount(self, lp, amount)
  local names = self.metrics
  self.amount = amount
  lp:level(names.level, amount)
  if self.capacity < HUGE then lp:level(names.utilization, amount / self.capacity) end
end

---@param lp mw.LP
---@param name string
---@param capacity number
---@param amount number
---@return mw.Stock
function stock.new(lp, name, capacity, amount)
  local self = {
    name = name,
    metrics = metrics[name],
    capacity = capacity,
    getters = lines.new(),
    putters = lines.new(),
  }
  stock.set_amount(self, lp, amount)
  lp:level(self.metrics.line, 0)
  if capacity < HUGE then lp:level(self.metrics.put_line, 0) end
  return self
end

local function report_line(self, lp, line)
  local names = self.metrics
  lp:level(line == self.getters and names.line or names.put_line, line.length)
end

--- Samples the wait of a get or a put that has been served.
---@param self mw.Stock
---@param lp mw.LP
---@param line mw.Line
---@param wait number
local function served(self, lp, line, wait)
  if line == self.getters then
    lp:observe(self.metrics.wait, wait)
  elseif self.capacity < HUGE then
    lp:observe(self.metrics.put_wait, wait)
  end
end
stock.served = served

--- Has the running process wait in a line. The body of the wait must return the results.
---@param refuses boolean see `scheduler.is_cut_short`
---@param self mw.Stock
---@param lp mw.LP
---@param line mw.Line
---@param asked any not nil
---@param usage string
---@param timeout number
function stock.wait(refuses, self, lp, line, asked, usage, timeout)
  local is_over, cause = is_cut_short(refuses, usage, timeout)
  if is_over then return nil, cause end
  local process = running() --[[@as mw.Process]]
  process[VALUE], process[SINCE], process[ORDER] = asked, lp.now, line
  append(line, process)
  report_line(self, lp, line)
  return suspend(lp, self, timeout)
end

--- Takes a process out of whichever line it is in.
---@param self mw.Stock
---@param lp mw.LP
---@param process mw.Process
local function leave(self, lp, process)
  local line = process[ORDER]
  process[ORDER] = 0
  remove(line, process)
  report_line(self, lp, line)
end
stock.leave = leave

--- Ends a process's wait with a result.
---@param self mw.Stock
---@param lp mw.LP
---@param process mw.Process
---@param result any
function stock.grant(self, lp, process, result)
  wake(lp, process, "ready", result)
  served(self, lp, process[ORDER], lp.now - process[SINCE])
  leave(self, lp, process)
end

return stock
