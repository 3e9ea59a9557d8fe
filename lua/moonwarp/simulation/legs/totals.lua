--- Sums over all of a run's legs, for its stats.
local METHODS = require "moonwarp.host.leg_methods"

---@class mw.LegTotals
---@field seconds table<mw.Method, number>
---@field least_delay number between workers
---@field private overshoots integer
---@field private workers? integer of the latest leg that had several
---@field private parallel table<string, number> sums over the legs that had several workers
local Totals = {}
Totals.__index = Totals

---@return mw.LegTotals
function Totals.new()
  local seconds = {}
  for _, method in ipairs(METHODS) do
    seconds[method] = 0
  end
  return setmetatable({
    seconds = seconds,
    parallel = { events = 0, rounds = 0, offered = 0, busy = 0, busiest = 0 },
    least_delay = math.huge,
    overshoots = 0,
  }, Totals)
end

---@param leg mw.Leg
---@param workers integer that took part
function Totals:add(leg, workers)
  self.seconds[leg.method] = self.seconds[leg.method] + leg.seconds
  self.overshoots = self.overshoots + (leg.overshot and 1 or 0)
  if workers == 1 then return end
  local sums, busiest = self.parallel, 0
  for _, worker in ipairs(leg.workers) do
    sums.busy, busiest = sums.busy + worker.busy, math.max(busiest, worker.busy)
  end
  sums.events, sums.rounds = sums.events + leg.events, sums.rounds + leg.rounds
  sums.offered, sums.busiest = sums.offered + leg.running * workers, sums.busiest + busiest
  self.least_delay, self.workers = math.min(self.least_delay, leg.least_delay), workers
end

---@param stats table
function Totals:add_stats(stats)
  local seconds, sums = self.seconds, self.parallel
  stats.engine = "conservative"
  for _, method in ipairs(METHODS) do
    stats[method .. "_seconds"] = seconds[method]
    if seconds[method] > seconds[stats.engine] then stats.engine = method end
  end
  stats.overshoots = self.overshoots
  if sums.busy == 0 then return end
  stats.events_a_round = sums.events / sums.rounds
  stats.waiting_share = math.max(1 - sums.busy / sums.offered, 0)
  stats.imbalance = sums.busiest * self.workers / sums.busy
end

return Totals
