--- Chooses the method by which the automatic engine runs, by measured speed.
---
--- One method is in use, and now and then another gets a short *trial*. A trial is due when what
--- its method might have saved since its last one has come to what a trial loses. So trials take a
--- small share of the time, and a method that does badly is soon left.
local METHODS = require "moonwarp.host.leg_methods"

---@class mw.Measured how the method in use did in a period
---@field seconds number
---@field events integer
---@field gain number the likely speed over that of one worker
---@field overhead number the share of the time that went to the method itself
---@field suits_windows boolean whether windows would hold enough work

---@class mw.Alternative a method that is not in use
---@field regret number seconds that it might have saved
---@field untried number seconds since its last trial
---@field failures integer of its trials, in a row
---@field loss? number seconds that the last of those lost

---@class mw.MethodTrial
---@field before mw.Method the one to beat
---@field speed number of that one
---@field lost number seconds, so far
---@field periods integer
---@field ratio? number the last period's speed over that

---@class mw.Chooser
---@field method mw.Method
---@field trial? mw.MethodTrial
---@field private others table<mw.Method, mw.Alternative>
---@field private speed? number the most events a second of the method in use, lately
local Chooser = {}
Chooser.__index = Chooser

--- The least and the most of its time that a run may lose to trials of a method that has failed.
local LEAST_SHARE, RETRY_SHARE = 0.002, 0.03
--- With each period, the best speed of the method in use is multiplied by this.
local FADING = 0.9
--- Ratios of a trial's speed to the one to beat: that which is worth another period, and that which
--- is clearly better.
local CLOSE, BETTER = 0.8, 1.1
--- A trial whose ratio grows by this factor in a period is still warming up.
local RISING, MOST_PERIODS = 1.5, 4

---@param method mw.Method
---@return mw.Chooser
function Chooser.new(method)
  local others = {}
  for _, each in ipairs(METHODS) do
    others[each] = { regret = 0, untried = 0, failures = 0 }
  end
  return setmetatable({ method = method, others = others }, Chooser)
end

local function fail(other)
  other.regret, other.untried, other.failures = 0, 0, other.failures + 1
end

--- The share of the period that another method might have saved. Windows beat Time Warp only if
--- its overhead is considerable, and seldom lose to it while they use 70% of the workers' time.
---@private
function Chooser:promise(method, period, workers)
  local unused = 1 - period.gain / workers
  if method == "sequential" then return 1 - period.gain / BETTER end
  if self.method == "sequential" then return method == "conservative" and 0.15 or 0 end
  if method == "conservative" then
    return period.suits_windows and (period.overhead - 0.2) * 2 or 0
  end
  return (unused - 0.3) / 4
end

--- Call before the first period, to start with another method.
---@param method mw.Method
function Chooser:begin(method) self.method = method end

--- Leaves the method in use, for one that need not prove itself.
---@param method mw.Method
function Chooser:replace(method)
  fail(self.others[self.method])
  self.method, self.speed = method, nil
  if self.trial and self.trial.before == method then self.trial = nil end
end

--- Call when the model has changed so much that a method's failures say nothing of it.
---@param method mw.Method
function Chooser:forget_failures(method)
  local other = self.others[method]
  other.failures, other.loss = 0, nil
end

--- A trial goes on while it is close, and while its code is still warming up.
---@private
function Chooser:judge(period)
  local trial, tried = self.trial, self.others[self.method]
  ---@cast trial -?
  local ratio, before = period.events / period.seconds / trial.speed, trial.ratio or 0
  trial.periods, trial.lost = trial.periods + 1, trial.lost + period.seconds * (1 - ratio)
  trial.ratio = ratio
  local may_win = ratio < BETTER and (ratio > CLOSE or ratio > before * RISING)
  if trial.periods == 1 or may_win and trial.periods < MOST_PERIODS then return end
  -- One worker must win clearly, since several lose more to cold code and to other programs.
  local wins = ratio >= (self.method == "sequential" and BETTER or 1)
  if wins then
    tried.failures, tried.loss = 0, nil
    local beaten = self.others[trial.before]
    beaten.regret, beaten.untried = 0, 0
  else
    fail(tried)
    tried.loss, self.method = trial.lost, trial.before
  end
  self.trial, self.speed = nil, nil
end

--- Takes a period of the method in use, and may choose another.
---@param period mw.Measured
---@param workers integer that can run at once
---@param costs table<mw.Method, number> what a trial of each that may be used is likely to lose
function Chooser:learn(period, workers, costs)
  if self.trial then return self:judge(period) end
  local speed = period.events / period.seconds
  -- A slow period is what starts a trial, so it must not also be what the trial has to beat.
  self.speed = math.max((self.speed or 0) * FADING, speed)
  local chosen, most = nil, 1
  for _, method in ipairs(METHODS) do
    local other = self.others[method]
    if method ~= self.method and costs[method] then
      local promise = self:promise(method, period, workers)
      if other.failures > 0 then promise = math.min(promise, RETRY_SHARE / other.failures) end
      other.regret = math.max(other.regret + period.seconds * promise, 0)
      other.untried = other.untried + period.seconds
      local loss = math.max(costs[method], other.loss or 0)
      local urgency = (other.regret + other.untried * LEAST_SHARE) / loss
      if urgency >= most then
        chosen, most = method, urgency
      end
    end
  end
  if not chosen then return end
  self.trial = { before = self.method, speed = self.speed, lost = 0, periods = 0 }
  self.method = chosen
end

return Chooser
