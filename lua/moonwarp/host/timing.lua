--- Adds up the workers' accounts of their time.
local tables = require "moonwarp.util.tables"

---@class mw.Timing: mw.WorkerTiming over all workers, with the costliest handler first

---@param reports mw.WorkerTiming[]
---@return mw.Timing
return function(reports)
  local total, by_name = { parts = {}, handlers = {}, uncompiled = {} }, {}
  for _, report in ipairs(reports) do
    for part, seconds in pairs(report.parts) do
      total.parts[part] = (total.parts[part] or 0) + seconds
    end
    for _, handler in ipairs(report.handlers) do
      local name = handler.kind .. "\0" .. handler.event
      local sum = by_name[name]
      if sum then
        sum.count, sum.seconds = sum.count + handler.count, sum.seconds + handler.seconds
      else
        by_name[name], total.handlers[#total.handlers + 1] = handler, handler
      end
    end
    total.uncompiled = tables.merge(total.uncompiled, report.uncompiled)
  end
  table.sort(total.handlers, function(a, b) return a.seconds > b.seconds end)
  return total
end
