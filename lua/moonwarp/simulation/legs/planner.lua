--- Plans each leg: its method, its length, the lookahead of its windows, and where the LPs are.
---
--- It decides anew after each *period* of legs. A period of windows that has no guess of the
--- lookahead to go by is a *probe*: it is short, and only finds out the delays and the costs.
local C = require("moonwarp_bindings.kernel").C
local Chooser = require "moonwarp.simulation.legs.chooser"
local Guess = require "moonwarp.simulation.legs.guess"
local Period = require "moonwarp.simulation.legs.period"
local cores = require "moonwarp.util.cores"

---@class mw.Planner
---@field protected instance mw.Instance
---@field protected placement mw.Placement
---@field protected fallback mw.Fallback
---@field private chooser mw.Chooser
---@field private length number seconds of running in this period
---@field private period mw.Period
---@field private guess mw.Guess
---@field private elapsed number seconds of running in all
---@field private overshoots integer
---@field private is_automatic boolean else the engine is the conservative one
---@field private has_small_states boolean
---@field private cores integer
---@field private may_stop? boolean the model's code may call `lp:stop`
---@field private known_pending? integer events, when the model was last spread or judged afresh
---@field private owners? ffi.cdata* to which the LPs are about to move
---@field private last_move? { owners: ffi.cdata*, speed: number } how things stood before that
local Planner = {}
Planner.__index = Planner

--- Lengths of periods, in seconds.
local PROBE, LONGEST_PROBE, SHORTEST, USUAL, LONGEST = 0.001, 0.008, 0.003, 0.04, 2
--- On ranks, periods are so many times as long.
local RANKS_SCALE = 16
--- No trial starts in the first so many seconds: the JIT is at work, so any later method would win.
local WARM_UP = 0.05
--- A period with fewer events is too short to be measured.
local LEAST_EVENTS = 200
--- So many overshoots are expected while the lookahead is being learnt, and predict no more.
local FIRST_OVERSHOOTS = 2
--- A model starts out on one worker if it has fewer events pending for each, of fewer seconds each.
local FEW_PENDING, CHEAP_EVENT = 100, 5e-5
--- A gathered model with so many times the events that it had is judged afresh.
local GROWN = 4

--- Time Warp copies states of up to so many bytes at next to no cost.
local SMALL_STATE = C.MW_MAX_COPIED_STATE

local function has_small_states(shape)
  for _, group in ipairs(shape.groups) do
    if group.own_state or group.state_size > SMALL_STATE then return false end
  end
  return true
end

---@param instance mw.Instance
---@param placement mw.Placement
---@param fallback mw.Fallback
---@return mw.Planner
function Planner.new(instance, placement, fallback)
  return setmetatable({
    instance = instance,
    placement = placement,
    fallback = fallback,
    is_automatic = instance.options.engine == "auto",
    has_small_states = has_small_states(instance.shape),
    cores = cores(),
    chooser = Chooser.new "conservative",
    length = PROBE,
    period = Period.new(),
    guess = Guess.new(instance.has_ranks),
    elapsed = 0,
    overshoots = 0,
  }, Planner)
end

--- The overshoots to be expected in as much time again.
---@private
function Planner:risk()
  if self.may_stop == nil then self.may_stop = self.instance:may_stop() end
  local is_blind = self.is_automatic and self.guess.least_delay == math.huge
  return math.max(self.overshoots - FIRST_OVERSHOOTS, 0) + ((self.may_stop or is_blind) and 1 or 0)
end

--- Makes the moves that are due. Returns the method, which is another if they cannot be made.
---@private
function Planner:place()
  local placement, chooser = self.placement, self.chooser
  placement:fit(self.cores)
  if chooser.method == "sequential" then
    if placement.workers > 1 and not placement:gather() then
      chooser:replace(chooser.trial and chooser.trial.before or "timewarp")
    end
  elseif placement.workers < placement.spread then
    if not placement:spread_out() then chooser:replace "sequential" end
  elseif self.owners then
    placement:spread_out(self.owners)
  end
  self.owners = nil
  return chooser.method
end

--- Readies the simulation for the next leg.
---@return mw.Method, mw.LegPlan
function Planner:plan()
  local method, plan = self:place(), { seconds = self.length - self.period.running }
  plan.has_cores = self.placement.workers <= self.cores
  if self.placement.workers == 1 and not self.instance.has_ranks then
    return self.is_automatic and "sequential" or method, plan
  end
  local declared = self.instance.shape.lookahead
  local lookahead = self.is_automatic and self.guess:lookahead(declared) or declared
  plan.lookahead = method == "conservative" and lookahead or 0
  -- Going back to the fallback always spoils hidden state. Time Warp does so only in an LP that is
  -- rolled back, so it is the safer method for such a model.
  local must_not_repeat = self.is_automatic
    and plan.lookahead > 0
    and not self.fallback:seems_complete()
  if must_not_repeat then self.placement.fixed_by = "hidden state" end
  plan.can_go_back = plan.lookahead > 0 and not must_not_repeat and self.fallback:renew(self:risk())
  if plan.can_go_back then
    plan.seconds = math.min(plan.seconds, math.max(self.fallback:time_left(self:risk()), SHORTEST))
  elseif plan.lookahead > 0 and self.is_automatic then
    self.chooser:replace "timewarp"
    method, plan.lookahead = "timewarp", 0
  end
  -- The end of a leg can roll any LP back, so a model with hidden state gets one unbroken leg.
  if method == "timewarp" and self.fallback.lacks_state then plan.seconds = nil end
  plan.timewarp = method == "timewarp"
  return method, plan
end

--- What a trial of each method that may be used is likely to lose.
---@private
function Planner:costs()
  local placement, saving = self.placement, self.fallback:likely_cost()
  local gathered = self.chooser.method == "sequential"
  local moving = 2 * placement:likely_cost() + SHORTEST
  local switching = gathered and moving or SHORTEST
  local may_go_back = not (self.fallback.problem or self.fallback.lacks_state)
  local may_spread = not (gathered and placement.fixed_by)
  return {
    conservative = may_spread and may_go_back and switching + saving or nil,
    timewarp = may_spread and not gathered and switching + 3 * saving or nil,
    sequential = not placement.fixed_by and moving or nil,
  }
end

--- A move that has made the run slower is undone.
---@private
function Planner:review_load(period)
  local placement, speed, last = self.placement, period.events / period.running, self.last_move
  self.last_move = nil
  if self.chooser.trial or placement.workers == 1 then return end
  if last and speed < last.speed * 0.9 then
    self.owners = last.owners
  elseif last then
    if speed > last.speed * 1.1 then placement:reward() end
  else
    self.owners = placement:better_owners(period.last, period.busy)
    self.last_move = self.owners and { owners = placement:spread_owners(), speed = speed }
  end
end

--- A model with small states starts with Time Warp, which waits less than windows do and needs no
--- fallback. Windows must then win a trial.
---@private
function Planner:begins_with_timewarp()
  return self.is_automatic and self.has_small_states and not self.chooser.trial
end

--- Whether the model has too little work to share, so that it is to start on one worker.
---@private
function Planner:is_small(period)
  return not (self.chooser.trial or self.placement.fixed_by)
    and period.work < period.events * CHEAP_EVENT
    and self.instance:progress().pending < FEW_PENDING * self.placement.spread
end

--- A model that had too little work for several workers may have got more since.
---@private
function Planner:review_size()
  local pending = self.instance:progress().pending
  local known = self.placement.workers == 1 and self.known_pending
  if known and pending < math.max(known * GROWN, FEW_PENDING * self.placement.spread) then
    return
  end
  if known then self.chooser:forget_failures "conservative" end
  self.known_pending = pending
end

---@private
function Planner:is_probe(period)
  return period.last.method == "conservative" and not self.guess.least_delay
end

--- Takes up a period that has ended, and may choose another method or other owners.
---@private
function Planner:review(period)
  local chooser, leg = self.chooser, period.last
  local in_windows = leg.method == "conservative"
  local is_probe = self:is_probe(period)
  self:review_size()
  -- Earlier delays count for as long as windows are in use, also during a trial of another method.
  local remembers = in_windows or chooser.trial ~= nil and chooser.trial.before == "conservative"
  local suits_windows = self.guess:learn(period, self.instance.shape.lookahead, remembers)
  if self.is_automatic and in_windows and not suits_windows then
    return chooser:replace(is_probe and self:is_small(period) and "sequential" or "timewarp")
  end
  if is_probe and self:begins_with_timewarp() then return chooser:begin "timewarp" end
  if is_probe or leg.overshot and self.overshoots <= FIRST_OVERSHOOTS then return end
  -- A report's first readings lie so close that their legs measure only the cost of a launch.
  if period.brief > period.running / 4 then return end
  self:review_load(period)
  if self.owners or not self.is_automatic or self.elapsed < WARM_UP then return end
  local measured = { seconds = period.seconds, events = period.events, gain = period:gain() }
  measured.overhead, measured.suits_windows = period:overhead(), suits_windows
  local workers = self.instance.has_ranks and #leg.workers or self.placement.spread
  local costs = self:costs()
  if leg.overshot then costs.sequential = nil end -- that tells nothing of the model's parallelism
  chooser:learn(measured, workers, costs)
end

--- Periods start short after each change, and grow. None is too short to be measured. Between ranks
--- a leg costs more, and there is no move to look out for.
---@private
function Planner:next_length(period, has_changed)
  local scale = self.instance.has_ranks and RANKS_SCALE or 1
  local longest = math.max(USUAL * scale, self.elapsed / 20)
  local method, growth = self.chooser.method, self.chooser.trial and 2 or 4
  -- The end of a leg costs Time Warp more, and it bears an uneven load better.
  if method ~= "conservative" then longest = longest * (period:is_even() and 12 or 3) end
  local length = has_changed and math.max(SHORTEST * scale, self.elapsed / 200)
    or math.min(self.length * growth, longest, LONGEST)
  local enough = LEAST_EVENTS * period.running / math.max(period.events, 1)
  local least = math.max(math.min(enough, period.running * 4), self.fallback:likely_cost())
  return math.max(length, least)
end

--- Whether the period has ended. It also ends if most of its time goes to snapshots, as in many
--- short runs. A probe that has seen too few events is extended.
---@private
function Planner:is_over(period)
  if period.last.overshot then return true end
  if period.running < self.length then return period.seconds >= self.length * 8 end
  local is_cold = period.events < LEAST_EVENTS and period.running < LONGEST_PROBE
  local needs_delay = period.least_delay > 0 and not self:begins_with_timewarp()
  if not (self:is_probe(period) and is_cold and needs_delay) then return true end
  self.length = period.running + PROBE
  return false
end

---@param leg mw.Leg
function Planner:learn(leg)
  local period = self.period
  period:add(leg)
  self.elapsed = self.elapsed + leg.running
  self.overshoots = self.overshoots + (leg.overshot and 1 or 0)
  if not self:is_over(period) then return end
  local before = self.chooser.method
  if period.events > 0 then self:review(period) end
  self.length = self:next_length(period, self.chooser.method ~= before)
  self.period = Period.new()
end

return Planner
