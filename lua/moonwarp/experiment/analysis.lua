-- Means at each point, and paired comparisons with a baseline. A run that failed or gave no
-- finite value stays out of a mean, and is counted so that a report can say so.

local json = require "moonwarp.util.json"
local number = require "moonwarp.util.number"
local percentiles = require "moonwarp.experiment.percentiles"
local statistics = require "moonwarp.util.statistics"
local tables = require "moonwarp.util.tables"

local analysis = { NO_VALUE = "without a value", PREDATES = "stored without percentiles" }

--- A row's value of a column, or why it has none that can be used. A run that never added to a
--- count has an empty cell, which stands for 0.
---@param data mw.Dataset
---@param row mw.Row
---@param column string
---@return number? value
---@return string? defect
function analysis.value(data, row, column)
  local value, count = row[column], data.counts[column]
  if row.status ~= "ok" then return nil, row.status end
  if number.is_finite(value) then return value end
  if count and row.metrics[count] == nil then return 0 end
  if type(value) == "number" then return nil, number.format(value) end
  if percentiles.predates(data.description, row, column) then return nil, analysis.PREDATES end
  return nil, analysis.NO_VALUE
end

--- The column of a measure or of a varied name.
---@param data mw.Dataset
---@param name string
---@return string? column
---@return boolean? varied
function analysis.column(data, name)
  for _, axis in ipairs(data.description.axes) do
    if axis.column == name then return name, true end
  end
  return data.column_of[name]
end

--- The names on which `minimize`, `maximize`, `subject_to` and `precision` depend.
---@param description { goal: mw.Goal?, precision: mw.Precision? }
---@return string[]
function analysis.decisive_names(description)
  local goal, names = description.goal, {}
  names[1] = goal and goal.name
  for _, bound in ipairs(goal and goal.bounds or {}) do
    names[#names + 1] = bound.name
  end
  names[#names + 1] = description.precision and description.precision.measure
  return names
end

--- Text that is equal for points that agree on `axes`.
---@param point mw.Point
---@param axes mw.Axis[]
---@return string
function analysis.key(point, axes)
  return table.concat(
    tables.map(axes, function(a) return json.encode(point.values[a.column]) end),
    ","
  )
end

---@param point mw.Point
---@param setting table<string, any> by column
---@return boolean
function analysis.matches(point, setting)
  for column, value in pairs(setting) do
    if point.values[column] ~= value then return false end
  end
  return true
end

--- The axes whose values are listed and not sampled, but for those in `except`.
---@param description mw.Study
---@param except? table<string, any> by column
---@return mw.Axis[]
function analysis.listed_axes(description, except)
  return tables.map(description.axes, function(axis)
    if not axis.sampled and (except or {})[axis.column] == nil then return axis end
  end)
end

--- A function that gives, for a point, the one that has `setting` and is like it in all else.
---@param data mw.Dataset
---@param setting table<string, any> by column
---@return fun(point: mw.Point): mw.Point?
function analysis.counterparts(data, setting)
  local others, found = analysis.listed_axes(data.description, setting), {}
  local function place(point)
    return table.concat({ analysis.key(point, others), point.sample or 0, point.swapped or 0 }, "/")
  end
  for _, point in ipairs(data.points) do
    if analysis.matches(point, setting) then found[place(point)] = point end
  end
  return function(point) return found[place(point)] end
end

---@class mw.PointSummary: mw.Estimate
---@field point mw.Point
---@field left_out table<string, integer> runs by defect

---@param data mw.Dataset
---@param point mw.Point
---@param column string
---@param confidence? number by default the experiment's
---@return mw.PointSummary
function analysis.mean(data, point, column, confidence)
  local values, left_out = {}, {}
  for _, row in ipairs(point.rows) do
    local value, defect = analysis.value(data, row, column)
    values[#values + 1] = value
    if defect then left_out[defect] = (left_out[defect] or 0) + 1 end
  end
  local summary = statistics.summary(values, confidence or data.description.confidence)
  return tables.merge(summary, { point = point, left_out = left_out })
end

---@param data mw.Dataset
---@param column string
---@return mw.PointSummary[]
function analysis.means(data, column)
  return tables.map(data.points, function(point) return analysis.mean(data, point, column) end)
end

--- The values of the replications that are usable at both points.
---@param data mw.Dataset
---@param point mw.Point
---@param baseline mw.Point
---@param column string
---@return number[] values
---@return number[] baseline_values
function analysis.pairs(data, point, baseline, column)
  local a, b = {}, {}
  for k = 1, math.min(#point.rows, #baseline.rows) do
    local x = analysis.value(data, point.rows[k], column)
    local y = analysis.value(data, baseline.rows[k], column)
    if x and y then
      a[#a + 1], b[#b + 1] = x, y
    end
  end
  return a, b
end

---@class mw.Comparison: mw.Estimate
---@field point mw.Point the first of those compared
---@field ratio? number of the mean to the baseline's
---@field left_out integer pairs

--- Compares each setting of some axes with their baseline, the other listed axes being equal.
--- A pair is a replication, whose seed both sides share; in a sampled design it is a sample.
--- The swapped points of a Saltelli design repeat most of a sample, so they are not more pairs.
---@param data mw.Dataset
---@param column string the measure
---@param compare table<string, any> the baseline
---@return mw.Comparison[]
function analysis.compare(data, column, compare)
  local description, baseline_of = data.description, analysis.counterparts(data, compare)
  local rivals = tables.map(data.points, function(point)
    if point.swapped or analysis.matches(point, compare) then return nil end
    return baseline_of(point) and point
  end)
  local listed = analysis.listed_axes(description)
  local groups = tables.group(rivals, function(point) return analysis.key(point, listed) end)
  return tables.map(groups, function(group)
    local a, b, possible = {}, {}, #group
    if group[1].sample then
      for _, point in ipairs(group) do
        local x, y = analysis.pairs(data, point, assert(baseline_of(point)), column)
        if #x > 0 then
          a[#a + 1], b[#b + 1] = statistics.mean(x), statistics.mean(y)
        end
      end
    else
      local baseline = assert(baseline_of(group[1]))
      possible = math.min(#group[1].rows, #baseline.rows)
      a, b = analysis.pairs(data, group[1], baseline, column)
    end
    return tables.merge(statistics.paired(a, b, description.confidence), {
      point = group[1],
      ratio = #a > 0 and statistics.mean(a) / statistics.mean(b) or nil,
      left_out = possible - #a,
    })
  end)
end

--- What a report shows when nobody chose: the times of a timing study, else the metrics.
---@param data mw.Dataset
---@return string[]
function analysis.default_measures(data)
  -- By its column, since a metric may be named "stats.seconds".
  local seconds = tables.map(data.measures, function(m)
    if m.section == "stats" and m.name == "seconds" then return m.column end
  end)[1]
  if data.description.timing then return { seconds } end
  local columns = tables.map(data.measures, function(m)
    if m.section == "metrics" and (m.field == "" or m.field == "mean") then return m.column end
  end)
  return #columns > 0 and columns or { "result.events", "stats.seconds" }
end

return analysis
