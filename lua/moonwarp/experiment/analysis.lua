-- Means at each point, and paired comparisons with a baseline. A run that failed or gave no
-- finite value stays out of a mean, and is counted so that a report can say so.

local json = require "moonwarp.util.json"
local number = require "moonwarp.util.number"
local statistics = require "moonwarp.util.statistics"
local tables = require "moonwarp.util.tables"

local analysis = {}

--- Why a row has no usable value of a column.
---@param row mw.Row
---@param column string
---@return string?
function analysis.defect(row, column)
  local value = row[column]
  if row.status ~= "ok" then return row.status end
  if number.is_finite(value) then return nil end
  return type(value) == "number" and number.format(value) or "without a value"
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
  local function place(point) return analysis.key(point, others) .. "/" .. (point.sample or "") end
  for _, point in ipairs(data.points) do
    if analysis.matches(point, setting) then found[place(point)] = point end
  end
  return function(point) return found[place(point)] end
end

---@class mw.PointSummary: mw.Estimate
---@field point mw.Point
---@field left_out table<string, integer> runs by defect

---@param data mw.Dataset
---@param column string
---@return mw.PointSummary[]
function analysis.means(data, column)
  return tables.map(data.points, function(point)
    local values, left_out = {}, {}
    for _, row in ipairs(point.rows) do
      local defect = analysis.defect(row, column)
      if defect then
        left_out[defect] = (left_out[defect] or 0) + 1
      else
        values[#values + 1] = row[column]
      end
    end
    local summary = statistics.summary(values, data.description.confidence)
    return tables.merge(summary, { point = point, left_out = left_out })
  end)
end

--- The values of the replications that are usable at both points.
---@param point mw.Point
---@param baseline mw.Point
---@param column string
---@return number[] values
---@return number[] baseline_values
local function pairs_of(point, baseline, column)
  local a, b = {}, {}
  for k, row in ipairs(point.rows) do
    if not analysis.defect(row, column) and not analysis.defect(baseline.rows[k], column) then
      a[#a + 1], b[#b + 1] = row[column], baseline.rows[k][column]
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
---@param data mw.Dataset
---@param column string the measure
---@param compare table<string, any> the baseline
---@return mw.Comparison[]
function analysis.compare(data, column, compare)
  local description, baseline_of = data.description, analysis.counterparts(data, compare)
  local rivals = tables.map(data.points, function(point)
    if not analysis.matches(point, compare) then return point end
  end)
  local listed = analysis.listed_axes(description)
  local groups = tables.group(rivals, function(point) return analysis.key(point, listed) end)
  return tables.map(groups, function(group)
    if not baseline_of(group[1]) then return nil end
    local a, b, possible = {}, {}, group[1].sample and #group or description.replications
    if group[1].sample then
      for _, point in ipairs(group) do
        local x, y = pairs_of(point, baseline_of(point), column)
        if #x > 0 then
          a[#a + 1], b[#b + 1] = statistics.mean(x), statistics.mean(y)
        end
      end
    else
      a, b = pairs_of(group[1], baseline_of(group[1]), column)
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
