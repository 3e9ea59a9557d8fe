--- Makes a run of the conservative or the automatic engine, in legs: run phases of a few
--- milliseconds to seconds. Between two of them all is committed, so the next may use another
--- method, or other workers. Nothing here can change a result.
local Fallback = require "moonwarp.simulation.legs.fallback"
local Placement = require "moonwarp.simulation.legs.placement"
local Planner = require "moonwarp.simulation.legs.planner"
local Totals = require "moonwarp.simulation.legs.totals"
local errors = require "moonwarp.util.errors"
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"
local tables = require "moonwarp.util.tables"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Leg how a leg went, with all that had to be done for it
---@field method mw.Method
---@field workers mw.WorkerLeg[]
---@field seconds number
---@field running number of those, in the run phase itself
---@field span number of virtual time
---@field lookahead number of its windows
---@field overshot boolean
---@field ends_at_reading? boolean it ended early, so that a report could read the workers
---@field events integer this and the rest over all workers
---@field received integer of those events, from another worker
---@field rounds integer
---@field least_delay number between workers
---@field asked boolean the kernel was interrupted

---@class mw.Legs
---@field private instance mw.Instance
---@field private fallback mw.Fallback
---@field private placement mw.Placement
---@field private planner mw.Planner
---@field private told_at? number when the progress hook was last called
---@field totals mw.LegTotals
local Legs = {}
Legs.__index = Legs

local TICK = 0.05

--- The requests that leave the LPs, their events and the metrics as they are.
local HARMLESS = {
  hidden_state = true,
  inspect = true,
  opaque_state = true,
  timing = true,
  ["report.effort"] = true,
  ["report.read"] = true,
  ["saving.describe"] = true,
  ["saving.save"] = true,
  ["saving.signals"] = true,
}

--- Call once the model is built.
---@param instance mw.Instance
---@return mw.Legs
function Legs.new(instance)
  local fallback = Fallback.new(instance)
  local placement = Placement.new(instance, fallback)
  local class = instance.options.chaos and require "moonwarp.simulation.legs.chaos" or Planner
  return setmetatable({
    instance = instance,
    fallback = fallback,
    placement = placement,
    planner = class.new(instance, placement, fallback),
    totals = Totals.new(),
  }, Legs)
end

--- Call before any request other than a run.
---@param request { module: string, action: string }
function Legs:note_request(request)
  if HARMLESS[request.module] or HARMLESS[request.module .. "." .. request.action] then return end
  self.fallback:forget()
end

---@private
---@return mw.WorkerLeg[]
function Legs:run_phase(request, time, plan)
  plan.workers = self.placement.workers
  local planned = tables.merge(request, { control = { plan = plan } })
  planned.after = not plan.bound and request.after or nil
  return self.instance:send(planned, C.MW_PHASE_RUN, time)
end

local NO_WAY_BACK = "the run stopped at time %s, within a window, and has no snapshot to go back "
  .. "to: %s; use --engine timewarp"

--- Goes back to the fallback, and from there to just before `bound`, whose output has been shown.
--- It first tries the windows of the plan `first` again. They may overshoot at another place, and
--- it then takes a way that cannot: Time Warp, or windows without a lookahead.
---@private
function Legs:redo(request, time, bound, first)
  local fallback = self.fallback
  if not fallback.is_valid then
    errors.fail(NO_WAY_BACK, errors.show(keys.open(bound).time), fallback.problem)
  end
  local plan = { bound = bound, lookahead = first.lookahead, has_cores = first.has_cores }
  repeat
    fallback:restore()
    local overshot = self:run_phase(request, time, plan)[1].overshot
    assert(not (overshot and plan.timewarp), "Time Warp overshot")
    plan.timewarp, plan.lookahead = self.instance.options.engine == "auto", 0
  until not overshot
end

local function sum_workers(leg)
  leg.events, leg.received, leg.least_delay, leg.asked = 0, 0, math.huge, false
  leg.rounds = leg.workers[1].rounds
  for _, worker in ipairs(leg.workers) do
    leg.events, leg.received = leg.events + worker.events, leg.received + worker.received
    leg.least_delay = math.min(leg.least_delay, worker.least_delay)
    leg.asked = leg.asked or worker.asked
  end
end

--- Whether the run is to end or pause before its end time.
local function must_end(instance)
  return instance.halted
    or native.interrupts() > 0
    or native.is_signalled()
    or native.seconds() > (instance.pause_at or math.huge)
end

--- Runs one leg, as short as can be if `is_last`. Returns how it went for the workers if the run is
--- over, and whether an end has been asked for.
---@private
function Legs:run_leg(request, time, is_last)
  local instance, started = self.instance, native.seconds()
  local from = instance:progress().time
  local method, plan = self.planner:plan()
  if is_last then plan.seconds = 1e-9 end
  local launched = native.seconds()
  local workers = self:run_phase(request, time, plan)
  local running, bound = native.seconds() - launched, workers[1].overshot
  if bound then instance:mute_during(self.redo, self, request, time, bound, plan) end
  local now = instance:progress()
  local leg = {
    method = method,
    workers = workers,
    seconds = native.seconds() - started,
    running = running,
    span = now.time - from,
    lookahead = plan.lookahead or 0,
    overshot = bound ~= nil,
    ends_at_reading = instance.recording and now.reason ~= "interrupted",
  }
  sum_workers(leg)
  self.fallback:age_by(running)
  self.totals:add(leg, self.placement.workers * instance.options.ranks)
  self.planner:learn(leg)
  local asked = leg.asked or is_last or must_end(instance)
  -- A leg that overshot is never the last. Even if its repeat met a stop, a straggler of that
  -- instant may still wait.
  return not bound and (now.reason ~= "interrupted" or asked) and workers, asked
end

--- Has the same effect as one run phase with this request.
---@param request mw.RunRequest
---@param time number
---@return table[] replies
function Legs:run(request, time)
  ---@type mw.Instance, mw.WorkerLeg[]|false, boolean
  local instance, over, asked = self.instance, false, false
  local before, started = instance.seconds, native.seconds()
  while not over do
    over, asked = self:run_leg(request, time, asked)
    local now = native.seconds()
    instance.seconds = before + now - started
    if instance.hooks.progress and not over and now > (self.told_at or started) + TICK then
      self.told_at = now
      instance.hooks.progress(instance:progress(), instance.goal or time)
    end
  end
  return tables.map(over, function(worker) return worker.reply end)
end

--- Adds what the legs tell to a result's stats.
---@param stats table
function Legs:add_stats(stats)
  self.totals:add_stats(stats)
  stats.moves = self.placement.moves
  stats.fixed_by = self.placement.fixed_by
end

return Legs
