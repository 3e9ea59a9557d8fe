--- Something that processes wait for, and that a process or a handler fires. Firing wakes only
--- those that wait at that time.
local Watch = require "moonwarp.worker.process.watch"
local scheduler = require "moonwarp.worker.process.scheduler"

---@class mw.Signal
---@field private watchers? mw.Line
---@field wait fun(self: mw.Signal, lp: mw.LP, options?: mw.WaitOptions): any, any
local Signal = {}
Signal.__index = Signal

--- Something for processes to wait for, until it is fired.
---@return mw.Signal
function Signal.new(...)
  if select("#", ...) > 0 then error("mw.signal takes no arguments", 0) end
  scheduler.check_installed "mw.signal"
  return setmetatable({}, Signal)
end

Signal.wait = scheduler.define_wait(function(refuses, self, lp, options)
  scheduler.check_call(self, Signal, lp, "signal:wait")
  Watch.check_own(self)
  local timeout = scheduler.timeout(options, "signal:wait")
  local is_over, cause = scheduler.is_cut_short(refuses, "signal:wait", timeout)
  if is_over then return nil, cause end
  return Watch.one(lp, self, timeout)
end)
scheduler.leave[Signal] = Watch.leave_one

--- Wakes every process that waits now. Their waits return `value`, or true.
---@param lp mw.LP
---@param value any
function Signal:fire(lp, value)
  scheduler.check_call(self, Signal, lp, "signal:fire")
  Watch.notify(lp, self, value == nil or value)
end

return Signal
