-- Finds the best point by `minimize` or `maximize`, and those that the data cannot tell from it.
--
-- Each verdict is a one-sided t-test, and Bonferroni's inequality shares the chance of an error
-- among them, so that all hold together at the experiment's confidence. Luck has a hand in which
-- point comes first, so every ordered pair of points counts as a test, not only those made.

local analysis = require "moonwarp.experiment.analysis"
local statistics = require "moonwarp.util.statistics"
local tables = require "moonwarp.util.tables"

local selection = {}

---@class mw.Bound
---@field name string
---@field min? number
---@field max? number

---@class mw.Goal
---@field name string
---@field maximize boolean
---@field bounds mw.Bound[]

---@class mw.BoundCheck
---@field mean number
---@field margin? number
---@field verdict "met"|"broken"|"open"
---@field inside boolean whether the mean itself is within the bound

---@class mw.Candidate: mw.PointSummary
---@field checks mw.BoundCheck[] one for each bound
---@field feasible "met"|"broken"|"open" of the bounds together
---@field inside boolean whether all its means are within them
---@field behind? number by how much it is worse than the best
---@field margin? number the most that chance explains of that
---@field contends boolean whether it may be the best

---@class mw.BestPoints
---@field best? mw.Candidate none if no point has its means within the bounds
---@field candidates mw.Candidate[] the best, the others that contend, and the rest, each by mean
---@field contenders mw.Candidate[] those of them that contend
---@field unranked mw.Point[] without a value of the goal or of a bound

--- The two-sided confidence at which each of `tests` one-sided tests has its share of `risk`.
---@param risk number
---@param tests number
---@return number
local function level(risk, tests) return 1 - 2 * risk / math.max(tests, 2) end

---@param estimate mw.Estimate
---@return number?
local function half_width(estimate) return estimate.high and estimate.high - estimate.mean end

---@param data mw.Dataset
---@param point mw.Point
---@param bound mw.Bound
---@param confidence number
---@return mw.BoundCheck
local function check_bound(data, point, bound, confidence)
  local column, varied = analysis.column(data, bound.name)
  ---@cast column -?
  local estimate = analysis.mean(data, point, column, confidence)
  local mean, margin = estimate.mean, varied and 0 or half_width(estimate)
  local room = math.min(mean - (bound.min or -math.huge), (bound.max or math.huge) - mean)
  local verdict = margin and (room >= margin and "met" or room < -margin and "broken") or "open"
  return { mean = mean, margin = margin, verdict = verdict, inside = room >= 0 }
end

---@param data mw.Dataset
---@param candidate mw.Candidate
---@param confidence number
local function check_bounds(data, candidate, confidence)
  candidate.checks, candidate.feasible, candidate.inside = {}, "met", true
  for i, bound in ipairs(data.description.goal.bounds) do
    local check = check_bound(data, candidate.point, bound, confidence)
    candidate.checks[i], candidate.inside = check, candidate.inside and check.inside
    if check.verdict ~= "met" and candidate.feasible ~= "broken" then
      candidate.feasible = check.verdict
    end
  end
end

--- A point's mean less the best's, and its margin. Pairing by seed ignores the runs that only one
--- of them has, so then their own intervals are tried too, and the three tests share one's risk.
---@param data mw.Dataset
---@param candidate mw.Candidate
---@param best mw.Candidate
---@param risk number of this one test
---@return number difference
---@return number? margin
local function difference(data, candidate, best, risk)
  local column, varied = analysis.column(data, data.description.goal.name)
  ---@cast column -?
  local apart = candidate.mean - best.mean
  if varied then return apart, 0 end
  if candidate.n < 2 or best.n < 2 then return apart, nil end
  local a, b = analysis.pairs(data, candidate.point, best.point, column)
  local all_paired = #a == candidate.n and #a == best.n
  local confidence = 1 - 2 * risk / (all_paired and 1 or 3)
  local paired = statistics.paired(a, b, confidence)
  if all_paired then return paired.mean, half_width(paired) end
  local margin = half_width(analysis.mean(data, candidate.point, column, confidence))
    + half_width(analysis.mean(data, best.point, column, confidence))
  if paired.high and half_width(paired) < margin then return paired.mean, half_width(paired) end
  return apart, margin
end

--- Samples of whole numbers can coincide, and are then one point.
---@param data mw.Dataset
---@return mw.Candidate[] candidates by mean, and of equals in the design's order
---@return mw.Point[] unranked
local function rank(data)
  local goal, candidates, unranked, place = data.description.goal, {}, {}, {}
  ---@cast goal -?
  local column = analysis.column(data, goal.name)
  ---@cast column -?
  local same = tables.group(data.points, function(point) return point.configuration end)
  for i, points in ipairs(same) do
    local summary = analysis.mean(data, points[1], column)
    local known = summary.mean
    for _, bound in ipairs(goal.bounds) do
      local bounded = analysis.column(data, bound.name) --[[@as string]]
      known = known and analysis.mean(data, points[1], bounded).mean
    end
    place[summary] = i
    table.insert(known and candidates or unranked, known and summary or points[1])
  end
  table.sort(candidates, function(a, b)
    if a.mean == b.mean then return place[a] < place[b] end
    return (a.mean > b.mean) == goal.maximize
  end)
  return candidates, unranked
end

---@param candidates mw.Candidate[]
---@param test fun(candidate: mw.Candidate): boolean
---@return mw.Candidate[]
local function those(candidates, test)
  return tables.map(candidates, function(c) return test(c) and c or nil end)
end

--- The best point is the first that is shown to meet the bounds or, failing that, whose means do.
--- Only one that is shown to meet them can rule another out.
---@param data mw.Dataset which has the goal's columns
---@return mw.BestPoints
function selection.choose(data)
  local goal, candidates, unranked = data.description.goal, rank(data)
  ---@cast goal -?
  local count, limits = #candidates, 0
  for _, bound in ipairs(goal.bounds) do
    limits = limits + (bound.min and 1 or 0) + (bound.max and 1 or 0)
  end
  local _, varied = analysis.column(data, goal.name)
  local risk = (1 - data.description.confidence) / (limits > 0 and not varied and 2 or 1)
  for _, candidate in ipairs(candidates) do
    check_bounds(data, candidate, level(risk, count * limits))
  end
  local best = those(candidates, function(c) return c.feasible == "met" end)[1]
    or those(candidates, function(c) return c.inside end)[1]

  for _, c in ipairs(candidates) do
    if best and c ~= best then
      c.behind, c.margin = difference(data, c, best, risk / (count * (count - 1)))
      if goal.maximize then c.behind = 0 - c.behind end
    end
    local beaten = c.margin and best.feasible == "met" and c.behind > c.margin
    c.contends = c.feasible ~= "broken" and not beaten
  end
  local contenders = those(candidates, function(c) return c.contends and c ~= best end)
  if best then table.insert(contenders, 1, best) end
  local rest = those(candidates, function(c) return not c.contends end)
  candidates = table.move(rest, 1, #rest, #contenders + 1, tables.merge(contenders))
  return { best = best, candidates = candidates, contenders = contenders, unranked = unranked }
end

return selection
