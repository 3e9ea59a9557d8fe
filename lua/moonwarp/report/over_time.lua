--- The part of a run's page that has each metric over virtual time, and a suggested warm-up.
local Course = require "moonwarp.report.course"
local format = require "moonwarp.util.format"
local markup = require "moonwarp.report.markup"
local number = require "moonwarp.util.number"
local tables = require "moonwarp.util.tables"
local warmup = require "moonwarp.report.warmup"

local C = require("moonwarp_bindings.kernel").C

jit.off(true, true) -- it runs too briefly to repay compiling

local over_time = {}

local MOST_NAMED = 8
local YLABELS = {
  [C.MW_COUNT] = "count per unit of time",
  [C.MW_OBSERVE] = "mean of the interval's samples",
  [C.MW_LEVEL] = "mean level of an LP",
}

--- A point at the middle of each interval, with the interval's start as `from`, and its `length`.
---@param run mw.RunRecord
---@param value_of fun(interval: mw.Interval, length: number): number?
---@return table series an `mw.Series` of such points
function over_time.series(run, value_of)
  local from = run.recording.course.start
  return tables.map(run.intervals, function(interval)
    local point = { from / 2 + interval.time / 2, value_of(interval, interval.time - from) }
    point.from, point.length, from = from, interval.time - from, interval.time
    return point
  end)
end

--- A chart of lines over the whole run, with the warm-up shaded.
---@param run mw.RunRecord
---@param title string
---@param ylabel string
---@param series mw.Series[]
---@return mw.PageChart
function over_time.chart(run, title, ylabel, series)
  local chart = { title = title, style = "lines", series = series, ylabel = ylabel }
  chart.xlabel, chart.from, chart.to = "virtual time", run.recording.course.start, run.result.time
  local time = run.options.warmup or 0
  if time > chart.from then chart.band = { value = time, name = "warm-up" } end
  return chart
end

local function chart_of(run, key, name, kind)
  local series = over_time.series(run, function(interval, length)
    local weight = kind == C.MW_COUNT and length or interval.weight[key] or 0
    return weight > 0 and (interval.amount[key] or 0) / weight or nil
  end)
  local points = tables.map(series, function(p) return number.is_finite(p[2]) and p or nil end)
  local chart = over_time.chart(run, name, YLABELS[kind], { series })
  if #points < #series / 2 or #points < 8 then chart.style = "linespoints" end
  local dropped, reason = warmup.mser5(
    tables.map(points, function(point) return point[2] end),
    tables.map(points, function(point) return point.length end)
  )
  local time = dropped and (dropped > 0 and points[dropped + 1].from or 0)
  if time and time > 0 then
    chart.marks = { { value = time, name = "suggested warm-up: " .. format.number(time) } }
  end
  return chart, time, reason
end

local function listed(names)
  local rest = #names > MOST_NAMED and (" and %d more"):format(#names - MOST_NAMED) or ""
  return table.concat(names, ", ", 1, math.min(#names, MOST_NAMED)) .. rest
end

--- The first and the last interval may be cut by a resume or by the end, and so are left aside.
local function spacing_note(run)
  local points, least, most = over_time.series(run, function() return 0 end), math.huge, 0
  local margin = #points > 2 and 1 or 0
  for i = 1 + margin, #points - margin do
    local length = tonumber(("%.3g"):format(points[i].length))
    least, most = math.min(least, length), math.max(most, length)
  end
  local lengths = format.number(least)
    .. (most > least * 1.1 and " to " .. format.number(most) or "")
  local note = "The course is thinned to %d intervals of about %s, each drawn at its middle."
  return note:format(#points, lengths)
end

---@param run mw.RunRecord
---@return mw.Section?
function over_time.section(run)
  local keys = { unpack(run.recording.course.keys) }
  if not (keys[1] and run.intervals[1]) then return nil end
  table.sort(keys)
  local notes, charts, is_drawn, unsettled, longest = { spacing_note(run) }, {}, {}, {}, nil
  for i, key in ipairs(keys) do
    local name, kind = key:match "^(.*)%z(%d)$"
    local chart, time, reason = chart_of(run, key, markup.name(name), tonumber(kind))
    charts[i], is_drawn[name] = chart, true
    longest = time and math.max(time, longest or 0) or longest
    unsettled[#unsettled + 1] = reason == "unsettled" and chart.title or nil
  end
  if longest then
    local note = longest > 0
        and "Suggested warm-up: %s, the longest that MSER-5 finds for a metric."
      or "Suggested warm-up: %s. MSER-5 finds no metric that settles only after a while."
    notes[#notes + 1] = note:format(format.number(longest))
  elseif not unsettled[1] then
    notes[#notes + 1] = "There are too few points for MSER-5 to suggest a warm-up."
  end
  if unsettled[1] then
    local note = "MSER-5 finds no steady state in the first half of the run for: %s."
    notes[#notes + 1] = note:format(listed(unsettled))
  end
  local others = tables.map(run.names, function(name) return not is_drawn[name] and name or nil end)
  if others[1] then
    local why = #keys < Course.MOST_METRICS and "Measured only in finish, and so not drawn: "
      or ("Only the first %d metrics are drawn. Left out: "):format(#keys)
    for i = 1, math.min(#others, MOST_NAMED) do
      others[i] = markup.name(others[i])
    end
    notes[#notes + 1] = why .. listed(others) .. "."
  end
  return { title = "Over time", notes = notes, charts = charts, most_charts = #charts }
end

return over_time
