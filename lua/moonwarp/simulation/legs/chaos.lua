--- Plans legs at random, under the option `chaos`: very short ones, of any method, with lookaheads
--- that fail, and with LPs that move for no reason. It stands in for the planner.
local ffi = require "ffi"

local C = require("moonwarp_bindings.kernel").C

---@class mw.ChaoticPlanner: mw.Planner
---@field private random ffi.cdata* mw_random
local Chaos = {}
Chaos.__index = Chaos

local LOOKAHEADS = { 0, 0.5, 1, 1, 2, 20, math.huge }

---@param instance mw.Instance
---@param placement mw.Placement
---@param fallback mw.Fallback
---@return mw.ChaoticPlanner
function Chaos.new(instance, placement, fallback)
  local self = { instance = instance, placement = placement, fallback = fallback, ran = 0 }
  self.random, self.least_delay = ffi.new "mw_random", math.huge
  C.mw_random_seed(self.random, instance.options.chaos, 0)
  return setmetatable(self, Chaos)
end

---@private
function Chaos:draw(most) return C.mw_random_integer(self.random, 1, most) end

---@private
function Chaos:scatter()
  local lps, workers = self.instance.shape.lps, self:draw(self.instance.options.threads - 1) + 1
  local owners, run = ffi.new("uint32_t[?]", lps), self:draw(math.ceil(lps / workers) + 1)
  for i = 0, lps - 1 do
    owners[i] = i % run == 0 and self:draw(workers) - 1 or owners[i - 1]
  end
  self.placement:spread_out(owners, workers)
end

---@return mw.Method, mw.LegPlan
function Chaos:plan()
  local instance, placement = self.instance, self.placement
  local is_automatic, move = instance.options.engine == "auto", self:draw(8)
  if not placement.fixed_by and (move <= 2 or placement.workers == 1) then
    self:scatter()
  elseif is_automatic and move == 3 then
    placement:gather()
  end
  -- Legs grow with the run, so that a long one ends too.
  local plan = { seconds = (2e-5 + self.ran / 500) * 2 ^ self:draw(6) }
  plan.has_cores = self:draw(4) == 1
  if is_automatic and placement.workers == 1 and not instance.has_ranks then
    return "sequential", plan
  end
  plan.timewarp = is_automatic and self:draw(3) == 1
  if plan.timewarp then return "timewarp", plan end
  local guess = math.min(self.least_delay, 1e300) * LOOKAHEADS[self:draw(#LOOKAHEADS)]
  plan.lookahead = is_automatic and (guess == guess and guess or 1) or instance.shape.lookahead
  if self:draw(3) == 1 then self.fallback:forget() end
  plan.can_go_back = plan.lookahead > 0 and self.fallback:renew(1)
  if is_automatic and not plan.can_go_back then plan.lookahead = 0 end
  return "conservative", plan
end

---@param leg mw.Leg
function Chaos:learn(leg)
  self.ran = self.ran + leg.running
  self.least_delay = leg.workers[self:draw(#leg.workers)].least_delay
end

return Chaos
