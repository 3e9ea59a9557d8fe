-- Sobol indices from a Saltelli design: the shares of a measure's variance that each range explains
-- alone (first order) and together with others (total). The estimators are those that Saltelli and
-- others recommend in "Variance based sensitivity analysis of model output" (2010).
--
-- A block is a pair of samples, A and B, and A with each range swapped for B's. The swapped points
-- have A's seeds, so a range without effect changes nothing at all; B has others, so its noise is
-- independent of theirs.

local analysis = require "moonwarp.experiment.analysis"
local statistics = require "moonwarp.util.statistics"
local tables = require "moonwarp.util.tables"

local indices = {}

--- Values that differ by less than this share of their size differ only by rounding.
local ROUNDING = 2 ^ -49

---@class mw.Share from 0 to 1
---@field estimate number
---@field low number
---@field high number

---@class mw.Indices of one measure, at one setting of the listed names
---@field point mw.Point the first that has the setting
---@field samples integer blocks used
---@field left_out integer blocks with a run that has no usable value
---@field constant? number the measure's value, if it never varies
---@field noise? mw.Share with two replications or more
---@field ranges? { axis: mw.Axis, first: mw.Share, total: mw.Share }[] the greatest total first

---@alias mw.Block number[][] the replications of A, of each swapped point, and of B

--- The replications that all the points have.
---@param data mw.Dataset
---@param points mw.Point[]
---@param column string
---@return mw.Block? block nil if one of those has no usable value
local function block_of(data, points, column)
  local block, replications = {}, math.huge
  for _, point in ipairs(points) do
    replications = math.min(replications, #point.rows)
  end
  for i, point in ipairs(points) do
    block[i] = {}
    for k = 1, replications do
      block[i][k] = analysis.value(data, point.rows[k], column)
      if not block[i][k] then return nil end
    end
  end
  return block
end

---@param blocks mw.Block[]
---@param visit fun(values: number[], k: integer)
local function each_value(blocks, visit)
  for _, block in ipairs(blocks) do
    for _, values in ipairs(block) do
      for k = 1, #values do
        visit(values, k)
      end
    end
  end
end

--- Centres and scales the values in place, so that no square overflows and no offset adds error.
---@param blocks mw.Block[]
---@return boolean varies
local function standardise(blocks)
  local low, high = math.huge, -math.huge
  each_value(blocks, function(values, k)
    low, high = math.min(low, values[k]), math.max(high, values[k])
  end)
  local size = math.max(-low, high)
  if high - low <= size * ROUNDING then return false end
  local function scaled(x) return (x / 2 - low / 2) / (high / 2 - low / 2) end
  each_value(blocks, function(values, k) values[k] = scaled(values[k]) end)
  local centre = statistics.mean(
    tables.map(
      blocks,
      function(block) return (statistics.mean(block[1]) + statistics.mean(block[#block])) / 2 end
    )
  )
  each_value(blocks, function(values, k) values[k] = values[k] - centre end)
  return true
end

---@param values number[]
---@return number
local function mean_square(values)
  return statistics.mean(tables.map(values, function(x) return x * x end))
end

--- The square of the values' expectation. The square of their mean would count their noise too.
---@param values number[]
---@return number
local function squared_expectation(values)
  local n, square = #values, statistics.mean(values) ^ 2
  return n > 1 and (n * square - mean_square(values)) / (n - 1) or square
end

--- The mean of `term` over A and B.
---@param term fun(values: number[]): number
---@return fun(block: mw.Block): number
local function over_samples(term)
  return function(block) return (term(block[1]) + term(block[#block])) / 2 end
end

---@param blocks mw.Block[] standardised
---@param axes mw.Axis[] the sampled ones
---@param confidence number
---@return mw.Indices? part with `ranges` and `noise`; nil if only swapped points vary
local function estimate(blocks, axes, confidence)
  local variances = tables.map(blocks, over_samples(mean_square))
  if statistics.mean(variances) <= ROUNDING ^ 2 then return nil end
  local function share(term)
    local ratio = statistics.ratio(tables.map(blocks, term), variances, confidence)
    local function clip(x) return x < ROUNDING and 0 or math.min(x, 1) end
    return { estimate = clip(ratio.mean), low = clip(ratio.low), high = clip(ratio.high) }
  end
  local ranges = tables.map(axes, function(axis, i)
    local function changes(block)
      return tables.map(block[1], function(a, k) return block[i + 1][k] - a end)
    end
    return {
      axis = axis,
      first = share(function(b) return statistics.mean(b[#b]) * statistics.mean(changes(b)) end),
      total = share(function(b) return squared_expectation(changes(b)) / 2 end),
    }
  end)
  table.sort(ranges, function(a, b)
    if a.total.estimate ~= b.total.estimate then return a.total.estimate > b.total.estimate end
    return a.axis.column < b.axis.column
  end)
  local noise = over_samples(
    function(values) return mean_square(values) - squared_expectation(values) end
  )
  return { ranges = ranges, noise = #blocks[1][1] > 1 and share(noise) or nil }
end

--- One analysis for each setting of the listed names. It has no `ranges` if the measure never
--- varies, or if there are too few samples to see it vary.
---@param data mw.Dataset
---@param column string
---@return mw.Indices[]
function indices.of(data, column)
  local d, listed = data.description, analysis.listed_axes(data.description)
  local sampled = tables.map(d.axes, function(axis) return axis.sampled and axis or nil end)
  local settings = tables.group(data.points, function(p) return analysis.key(p, listed) end)
  return tables.map(settings, function(points)
    local all = tables.group(points, function(p) return math.ceil(p.sample / 2) end)
    local blocks = tables.map(all, function(members)
      local distinct = tables.group(members, function(p) return p.swapped or -p.sample end)
      return block_of(data, tables.map(distinct, function(same) return same[1] end), column)
    end)
    local result = { point = points[1], samples = #blocks, left_out = #all - #blocks }
    if #blocks < 2 then return result end
    if standardise(blocks) then
      return tables.merge(result, estimate(blocks, sampled, d.confidence))
    end
    result.constant = blocks[1][1][1]
    return result
  end)
end

return indices
