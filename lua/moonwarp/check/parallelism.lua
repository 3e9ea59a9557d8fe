--- Tells how much a model could gain from more workers: its parallelism, and its least delay
--- between LPs. Both come from a sequential run of their own.
local Instance = require "moonwarp.simulation.instance"
local errors = require "moonwarp.util.errors"
local format = require "moonwarp.util.format"
local journal = require "moonwarp.simulation.journal"
local native = require "moonwarp_bindings.native"

---@class mw.Parallelism: mw.CriticalPath
---@field events integer
---@field time number

local parallelism = {}

local WORKER = "critical_path"

local BOUND = [[
Parallelism: %s, in %s.
  The longest chain of events that depend on each other has %s%s.
  If all events cost the same, %s.]]
local DECLARE = [[
  If no run can have a shorter one, mw.model may declare `lookahead = %s`.]]
local SINGLE = [[
  Only one send had it. If it is drawn at random, another seed will give a shorter one.
]]

--- Runs the model to its end, or for so many events.
---@param reference mw.Reference
---@param most integer
---@return mw.Parallelism
function parallelism.measure(reference, most)
  local options = require("moonwarp.simulation.options").resolve(reference.model, reference.options)
  local instance = Instance.silent(options, {})
  local found = instance:guard(function()
    instance:call { module = WORKER, action = "prepare" }
    journal.build(instance, reference)
    instance:init(WORKER)
    instance:run(reference.end_time, { module = WORKER, limit = most })
    if native.interrupts() > 0 then errors.interrupt "interrupted" end
    local progress = instance:progress()
    local path = instance:call({ module = WORKER, action = "findings" })[1]
    path.events, path.time = progress.events, progress.time
    return path
  end)
  instance:release()
  return found
end

--- To six digits, and never above `delay`, so that it can be declared as it is shown.
local function round_down(delay)
  local nearest = tonumber(("%.6g"):format(delay))
  if nearest <= delay then return ("%.6g"):format(nearest + 0) end
  local digits, exponent = ("%.16e"):format(delay):match "^(%d%.%d%d%d%d%d)%d*(e.*)$"
  return ("%.6g"):format(tonumber(digits .. exponent))
end

local function describe_bound(found, extent)
  local ratio = found.events / found.length
  ratio = ratio < 100 and tonumber(("%.3g"):format(ratio)) or math.floor(ratio + 0.5)
  local busiest, cause = found.busiest, ""
  if busiest.events * 2 > found.length and busiest.events > found.events / found.lps * 2 then
    cause = ("; %s LP %d alone handles %s"):format(
      busiest.kind,
      busiest.id,
      format.number(busiest.events)
    )
  end
  local gain = ratio == 1 and "no engine can gain from more workers"
    or ("no engine on any number of workers is over %s times as fast"):format(format.number(ratio))
  return BOUND:format(format.number(ratio), extent, format.number(found.length), cause, gain)
end

local function describe_delay(least, is_declared)
  if not least then
    return "Least delay between LPs: none, since no LP sent an event to another."
  end
  local delay = round_down(least.delay)
  local text = ("Least delay between LPs: %s, for '%s' from %s to %s%s."):format(
    delay,
    least.event,
    least.from,
    least.to,
    least.line and " (" .. least.line .. ")" or ""
  )
  if least.delay == 0 or is_declared then return text end
  return text .. "\n" .. (least.sends == 1 and SINGLE or "") .. DECLARE:format(delay)
end

--- A few lines for the modeller.
---@param found mw.Parallelism
---@param extent string the part of the run that was measured
---@param is_declared boolean whether the model has a lookahead already
---@return string
function parallelism.describe(found, extent, is_declared)
  if found.events == 0 then return "Parallelism: none, since no event was handled." end
  return describe_bound(found, extent) .. "\n" .. describe_delay(found.least, is_declared)
end

return parallelism
