-- The sections of a report that give a measure's Sobol indices.

local analysis = require "moonwarp.experiment.analysis"
local charts = require "moonwarp.experiment.report.charts"
local format = require "moonwarp.experiment.report.format"
local indices = require "moonwarp.experiment.indices"
local tables = require "moonwarp.util.tables"

--- The intervals rest on means being nearly normal, which takes about this many.
local FEW_SAMPLES = 64

---@param share mw.Share
---@return string estimate
---@return string interval
local function cells_of(share)
  return ("%.3f"):format(share.estimate), format.interval(share.low, share.high)
end

---@param section mw.Section
---@param found mw.Indices
---@param percent string
local function add_table(section, found, percent)
  local interval = percent .. " interval"
  section.header =
    { "parameter", "first order", interval, "total", interval, "cannot be told from zero" }
  section.rows = tables.map(found.ranges, function(range)
    local first, first_interval = cells_of(range.first)
    local total, total_interval = cells_of(range.total)
    local no_first, no_total = range.first.low == 0, range.total.low == 0
    local mark = no_first and (no_total and "both" or "first order") or no_total and "total" or ""
    return { range.axis.column, first, first_interval, total, total_interval, mark }
  end)
end

---@param d mw.Study
---@param column string
---@param found mw.Indices
---@return mw.Section
local function section_of(d, column, found)
  local listed, percent = analysis.listed_axes(d), format.confidence(d)
  local setting = listed[1] and " with " .. format.setting(found.point, listed) or ""
  local section = { title = "Sobol indices of " .. column .. setting, notes = {} }
  local function note(text, ...) table.insert(section.notes, text:format(...)) end
  section.warning = found.left_out > 0 or not found.constant and found.samples < FEW_SAMPLES
  if found.left_out > 0 then
    local text = "Left out: %d of %d samples, in which a run failed, is missing or has no finite "
      .. "value. Unless that is by chance, what follows is biased."
    note(text, found.left_out, found.left_out + found.samples)
  end
  if found.constant then
    note("%s never varies: it is always %s.", column, format.number(found.constant, 6))
  elseif not found.ranges then
    note("There are too few samples to see how %s varies.", column)
  end
  if not found.ranges then return section end

  note "The share of the variance that a parameter explains alone (first order) and in all (total)."
  if found.noise then
    local noise, interval = cells_of(found.noise)
    note("Noise between seeds is %s of the variance (%s interval %s).", noise, percent, interval)
  else
    note "If the model is random, the totals include noise. Two replications would set it apart."
  end
  if found.samples < FEW_SAMPLES then
    note("With under %d samples, the intervals may be too narrow.", FEW_SAMPLES)
  end
  add_table(section, found, percent)
  section.charts = charts.indices(found, ("share of the variance (%s interval)"):format(percent))
  return section
end

---@param data mw.Dataset
---@param column string
---@return mw.Section[] one for each setting of the listed names
return function(data, column)
  return tables.map(
    indices.of(data, column),
    function(found) return section_of(data.description, column, found) end
  )
end
