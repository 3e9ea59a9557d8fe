--- Plans each leg: its method, its length, the lookahead of its windows, and where the LPs are.
local Chooser = require "moonwarp.simulation.legs.chooser"
local cores = require "moonwarp.util.cores"

---@class mw.Planner
---@field private instance mw.Instance
---@field private placement mw.Placement
---@field private fallback mw.Fallback
---@field private chooser mw.Chooser
---@field private length number seconds of running in this period
---@field private period table what its legs have come to so far
---@field private least_delay? number between workers, lately; nil if that is not known
---@field private density number seconds of work in a unit of virtual time
---@field private pending? { owners: ffi.cdata*, before?: ffi.cdata* } a move to make
local Planner = {}
Planner.__index = Planner

--- Lengths of periods, in seconds.
local PROBE, SHORTEST, USUAL, LONGEST, LEAST_EVENTS = 0.001, 0.003, 0.04, 2, 200
--- The work that makes a window worth its round, on threads and on ranks; and more than enough.
local LEAST_WORK, LEAST_WORK_ON_RANKS, AMPLE_WORK = 4e-6, 1e-4, 4e-4
--- What timing an event adds to it, and what Time Warp does.
local TIMING_SECONDS, HISTORY_SECONDS = 2.5e-8, 2.5e-8

local FIRST_OVERSHOOTS, FEW_PENDING = 2, 100

local function new_period()
  return {
    seconds = 0,
    running = 0,
    events = 0,
    work = 0,
    busy = 0,
    rounds = 0,
    span = 0,
    of_worker = {},
  }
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
    cores = cores(),
    chooser = Chooser.new "conservative",
    length = PROBE,
    period = new_period(),
    density = 0,
    elapsed = 0,
    overshoots = 0,
    may_stop = instance:send({ module = "features", action = "may_stop", worker = 0 })[1],
  }, Planner)
end

--- A little less than the least delay seen, and down to half of it where windows stay ample.
---@private
function Planner:lookahead()
  local declared, least = self.instance.shape.lookahead, self.least_delay
  if not (self.is_automatic and least) then return declared end
  if least == math.huge then return least end
  local share = math.max(0.75, math.min(AMPLE_WORK / (least * self.density + 1e-12), 0.95))
  return math.max(declared, least * share)
end

--- The overshoots to be expected in as much time again. A guess fails at first, while it is learnt.
---@private
function Planner:risk()
  local is_blind = self.is_automatic and self.least_delay == math.huge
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
  -- Hidden state is safe only in an LP that is never rolled back, and the end of a leg may do that.
  if self.is_automatic and self.elapsed > 0 and not self.fallback:seems_complete() then
    self.placement.fixed_by = "hidden state"
    if self.placement.workers == 1 and not self.instance.has_ranks then return "sequential", {} end
    return "timewarp", { timewarp = true }
  end
  local method, plan = self:place(), { seconds = self.length - self.period.running }
  if self.placement.workers == 1 and not self.instance.has_ranks then
    return self.is_automatic and "sequential" or method, plan
  end
  plan.lookahead = method == "conservative" and self:lookahead() or 0
  plan.can_go_back = plan.lookahead > 0 and self.fallback:renew(self:risk())
  if plan.can_go_back then
    plan.seconds = math.min(plan.seconds, math.max(self.fallback:time_left(self:risk()), SHORTEST))
  end
  if plan.lookahead > 0 and not plan.can_go_back and self.is_automatic then
    self.chooser:replace "timewarp"
    method, plan.lookahead = "timewarp", 0
  end
  plan.timewarp = method == "timewarp"
  return method, plan
end

local function add(period, leg)
  local overhead = TIMING_SECONDS + (leg.method == "timewarp" and HISTORY_SECONDS or 0)
  for i, worker in ipairs(leg.workers) do
    period.of_worker[i] = (period.of_worker[i] or 0) + worker.busy
    local work = worker.events * math.max(worker.cost - overhead, worker.cost / 3)
    period.events, period.busy = period.events + worker.events, period.busy + worker.busy
    period.work = period.work + math.min(work, worker.busy)
    period.least_delay = math.min(period.least_delay or math.huge, worker.least_delay)
  end
  period.seconds, period.running = period.seconds + leg.seconds, period.running + leg.running
  period.rounds, period.span = period.rounds + leg.workers[1].rounds, period.span + leg.span
  if leg.is_read and leg.running < SHORTEST then
    period.brief = (period.brief or 0) + leg.running
  end
end

--- What a trial of each method that may be used is likely to lose.
---@private
function Planner:costs()
  local placement, saving = self.placement, self.fallback:likely_cost()
  local gathered = self.chooser.method == "sequential"
  local moving = 2 * placement:likely_cost() + SHORTEST
  local switching = gathered and moving or SHORTEST
  local may_go_back = not self.fallback.problem
  local may_spread = not (gathered and placement.fixed_by)
  return {
    conservative = may_spread and may_go_back and switching + saving or nil,
    timewarp = may_spread and not gathered and switching + 3 * saving or nil,
    sequential = not placement.fixed_by and moving or nil,
  }
end

--- Takes up what a period has shown of the delays. Returns whether windows would hold enough work.
---@private
function Planner:review_delays(period, leg)
  local in_windows, trial = leg.method == "conservative", self.chooser.trial
  -- What windows have met counts for as long as they are in use, trials of others included.
  local known = (in_windows or trial and trial.before == "conservative") and self.least_delay or nil
  self.least_delay = known
  if leg.method == "sequential" then return false end
  self.least_delay = math.min(period.least_delay, known or math.huge)
  if period.span > 0 then self.density = period.work / period.span end
  local lookahead = self:lookahead()
  local work = lookahead == math.huge and lookahead or lookahead * self.density
  -- Simultaneous events fill a window at any lookahead.
  if in_windows and lookahead >= leg.lookahead and period.events > period.rounds * 2 then
    work = math.max(work, period.work / period.rounds)
  end
  return work >= (self.instance.has_ranks and LEAST_WORK_ON_RANKS or LEAST_WORK)
end

--- A move that has made the run slower is undone.
---@private
function Planner:review_load(period, leg)
  local placement, speed, last = self.placement, period.events / period.running, self.last_move
  self.last_move = nil
  if self.chooser.trial or placement.workers == 1 then return end
  if last and speed < last.speed * 0.9 then
    self.owners = last.owners
  elseif last then
    if speed > last.speed * 1.1 then placement:reward() end
  else
    self.owners = placement:better_owners(leg, period.of_worker)
    self.last_move = self.owners and { owners = placement:spread_owners(), speed = speed }
  end
end

---@private
function Planner:review(period, leg)
  local chooser, probed = self.chooser, self.least_delay == nil
  local suits_windows = self:review_delays(period, leg)
  if self.is_automatic and leg.method == "conservative" and not suits_windows then
    -- With few events pending, few can be handled at once.
    local is_small = probed and not chooser.trial and not self.placement.fixed_by
    is_small = is_small and self.instance:progress().pending < FEW_PENDING * self.placement.spread
    return chooser:replace(is_small and "sequential" or "timewarp")
  end
  if probed and leg.method == "conservative" then return end
  if leg.overshot and self.overshoots <= FIRST_OVERSHOOTS then return end
  -- A report's first readings lie so close that their legs measure only the cost of a launch.
  if (period.brief or 0) > period.running / 4 then return end
  self:review_load(period, leg)
  if self.owners or not self.is_automatic then return end
  -- Where rounds are rare, nearly all that a worker does is the model's work.
  local is_coarse = leg.method == "conservative" and period.work > period.rounds * LEAST_WORK * 10
  period.gain = (is_coarse and period.busy or period.work) / period.seconds
  period.suits_windows = suits_windows
  local workers = self.instance.has_ranks and #leg.workers or self.placement.spread
  chooser:learn(period, workers, self:costs())
end

--- Periods start short after each change, and grow. None is too short to be measured.
---@private
function Planner:next_length(period, has_changed)
  local longest = math.min(math.max(USUAL, self.elapsed / 20), LONGEST)
  if self.chooser.method ~= "conservative" then longest = longest * 3 end
  local length = has_changed and math.max(SHORTEST, self.elapsed / 200)
    or math.min(self.length * 2, longest)
  local enough = LEAST_EVENTS * period.running / math.max(period.events, 1)
  local least = math.max(math.min(enough, period.running * 4), self.fallback:likely_cost())
  return math.max(length, least) * (self.instance.has_ranks and length < longest and 2 or 1)
end

---@param leg mw.Leg
function Planner:learn(leg)
  local period = self.period
  add(period, leg)
  self.elapsed = self.elapsed + leg.running
  self.overshoots = self.overshoots + (leg.overshot and 1 or 0)
  if period.running < self.length and period.seconds < self.length * 8 and not leg.overshot then
    return
  end
  -- A probe learns nothing from the few events with which cold code begins.
  local is_probe = not self.least_delay and leg.method == "conservative" and period.least_delay > 0
  if is_probe and period.events < LEAST_EVENTS and period.running < PROBE * 8 then
    self.length = period.running + PROBE
    return
  end
  local before = self.chooser.method
  if period.events > 0 then self:review(period, leg) end
  self.length = self:next_length(period, self.chooser.method ~= before)
  self.period = new_period()
end

return Planner
