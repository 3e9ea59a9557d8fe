-- Chooses a report's charts: what goes along the x axis, what makes a series, what a panel.

local analysis = require "moonwarp.experiment.analysis"
local format = require "moonwarp.experiment.report.format"
local tables = require "moonwarp.util.tables"

local charts = {}

local MOST_SERIES, MOST_TICKS, MOST_DISTRIBUTIONS = 8, 12, 2
local LOG_RATIO = 50 -- values that span more get a logarithmic axis

---@class mw.PointEstimate
---@field point mw.Point
---@field mean? number
---@field low? number
---@field high? number

---@param estimates mw.PointEstimate[]
---@param axes mw.Axis[]
---@return mw.PointEstimate[][]
local function split(estimates, axes)
  return tables.group(estimates, function(e) return analysis.key(e.point, axes) end)
end

---@param values number[]
---@return boolean
local function spans_decades(values)
  local low, high = math.huge, -math.huge
  for _, value in ipairs(values) do
    low, high = math.min(low, value), math.max(high, value)
  end
  return low > 0 and high >= low * LOG_RATIO
end

--- Sets up the x axis, and returns where a point stands on it.
---@param chart mw.PageChart
---@param estimates mw.PointEstimate[]
---@param x mw.Axis?
---@return fun(point: mw.Point): number
local function lay_out_x(chart, estimates, x)
  local levels, place = split(estimates, { x }), {}
  chart.xlabel, chart.categories = x and x.column or "configuration", not (x and x.numeric)
  ---@cast x -? unless the chart has categories
  local ticks = tables.map(levels, function(level, i)
    local point = level[1].point
    local position = chart.categories and i or point.values[x.column]
    place[analysis.key(point, { x })] = position
    return { position, x and format.value(point, x) or "" }
  end)
  if chart.categories or not x.sampled and #ticks <= MOST_TICKS then chart.ticks = ticks end
  if not chart.categories then
    local positions = tables.map(ticks, function(tick) return tick[1] end)
    chart.xlog = x.log or not x.sampled and #ticks > 2 and spans_decades(positions)
  end
  chart.style = x and x.sampled and "points" or chart.categories and "bars" or "linespoints"
  return function(point) return place[analysis.key(point, { x })] end
end

---@param point mw.Point
---@param by mw.Axis[]
---@return string
local function series_name(point, by)
  if #by <= 2 then return format.setting(point, by) end
  return table.concat(tables.map(by, function(axis) return format.value(point, axis) end), ", ")
end

---@param estimates mw.PointEstimate[]
---@param x mw.Axis?
---@param by mw.Axis[] one series for each of their settings
---@param ylabel string
---@return mw.PageChart
local function chart_of(estimates, x, by, ylabel)
  local chart = { ylabel = ylabel }
  local position = lay_out_x(chart, estimates, x)
  chart.series = tables.map(split(estimates, by), function(group)
    local series = tables.map(
      group,
      function(e) return { position(e.point), e.mean, e.low, e.high } end
    )
    table.sort(series, function(a, b) return a[1] < b[1] end)
    series.name = #by > 0 and series_name(group[1].point, by) or nil
    return series
  end)
  local means = tables.map(estimates, function(e) return e.mean end)
  chart.fit_to_points = chart.style == "points"
  chart.ylog = chart.style ~= "bars" and spans_decades(means)
  return chart
end

--- Splits into panels until each has few enough series.
---@param estimates mw.PointEstimate[]
---@param x mw.Axis?
---@param others mw.Axis[]
---@param ylabel string
---@return mw.PageChart[]
local function panels_of(estimates, x, others, ylabel)
  local by, across = tables.map(others, function(a) return a ~= x and a or nil end), {}
  while #by > 1 and #split(estimates, by) > MOST_SERIES do
    across[#across + 1] = table.remove(by, 1)
  end
  return tables.map(split(estimates, across), function(panel)
    local chart = chart_of(panel, x, by, ylabel)
    chart.title = #across > 0 and format.setting(panel[1].point, across) or nil
    return chart
  end)
end

--- Lines over the numeric axis with the most values, or bars if none is numeric.
---@param estimates mw.PointEstimate[]
---@param axes mw.Axis[]
---@param ylabel string
---@return mw.PageChart[]
function charts.listed(estimates, axes, ylabel)
  estimates = tables.map(estimates, function(e) return e.mean and e end)
  -- Listed points that differ in several names are alternatives, each a series of its own.
  local alternatives = #tables.map(axes, function(a) return a.joint or nil end) > 1
  local x, best = nil, 0
  for _, axis in ipairs(axes) do
    local levels = #split(estimates, { axis })
    local score = levels + (axis.numeric and levels > 1 and #estimates or 0)
    if alternatives and axis.joint and not axis.numeric then score = 0 end
    if score > best then
      x, best = axis, score
    end
  end
  return panels_of(estimates, x, axes, ylabel)
end

--- The means of a measure; in a sampled design, a scatter against each sampled range.
---@param description mw.Study
---@param means mw.PointEstimate[]
---@param ylabel string
---@return mw.PageChart[]
function charts.means(description, means, ylabel)
  local listed, all = analysis.listed_axes(description), {}
  if description.design == "grid" then return charts.listed(means, listed, ylabel) end
  means = tables.map(means, function(e) return e.mean and not e.point.swapped and e or nil end)
  for _, axis in ipairs(description.axes) do
    for _, chart in ipairs(axis.sampled and panels_of(means, axis, listed, ylabel) or {}) do
      all[#all + 1] = chart
    end
  end
  return all
end

--- How far the leading points are behind the best. One whose bar spans 0 cannot be told from it.
---@param description mw.Study
---@param candidates mw.Candidate[] the best first
---@return mw.PageChart[]?
function charts.behind(description, candidates)
  local shown = tables.map(candidates, function(c) return c.feasible ~= "broken" and c or nil end)
  shown = { unpack(shown, 1, math.min(#shown, MOST_TICKS)) }
  if #shown < 2 then return nil end
  local axes = description.axes
  local series = tables.map(shown, function(c, i)
    local behind, margin = c.behind or 0, c.margin
    return { i, behind, margin and behind - margin, margin and behind + margin }
  end)
  local chart = { style = "points", categories = true, series = { series } }
  chart.ticks = tables.map(
    shown,
    function(c, i) return { i, table.concat(format.cells(axes, c.point), ", ") } end
  )
  chart.level = { value = 0, name = "the best" }
  chart.xlabel = table.concat(format.cells(axes), ", ")
  chart.ylabel = description.goal.name .. " behind the best, with margin"
  return { chart }
end

---@param found mw.Indices
---@param ylabel string
---@return mw.PageChart[]
function charts.indices(found, ylabel)
  local function series_of(field, name)
    local series = tables.map(found.ranges, function(range, i)
      local share = range[field]
      return { i, share.estimate, share.low, share.high }
    end)
    series.name = name
    return series
  end
  return {
    {
      style = "bars",
      categories = true,
      series = { series_of("first", "first order"), series_of("total", "total") },
      ticks = tables.map(found.ranges, function(range, i) return { i, range.axis.column } end),
      level = found.noise and { value = found.noise.estimate, name = "noise" },
      xlabel = "parameter",
      ylabel = ylabel,
    },
  }
end

---@param name string
---@param values number[]
---@return mw.Series
local function distribution(name, values)
  local sorted = tables.merge(values)
  table.sort(sorted)
  local series = tables.map(sorted, function(x, i) return { x, i / #sorted } end)
  table.insert(series, 1, { sorted[1], 0 })
  series.name = name
  return series
end

--- The ranking, and the two classes' distributions for the leading numeric parameters.
---@param ranking mw.Ranking
---@return mw.PageChart[]
function charts.sensitivity(ranking)
  local all = {
    {
      style = "bars",
      categories = true,
      series = { tables.map(ranking, function(r, i) return { i, r.d, r.low, r.high } end) },
      ticks = tables.map(ranking, function(r, i) return { i, r.axis.column } end),
      level = { value = ranking.threshold, name = "limit of chance" },
      xlabel = "parameter",
      ylabel = "Kolmogorov-Smirnov statistic d",
    },
  }
  for _, r in ipairs(ranking) do
    if r.axis.numeric and #all <= MOST_DISTRIBUTIONS then
      all[#all + 1] = {
        style = "steps",
        series = { distribution("success", r.success), distribution("failure", r.failure) },
        xlog = r.axis.log,
        xlabel = r.axis.column,
        ylabel = "cumulative share of the class",
      }
    end
  end
  return all
end

return charts
