-- What an experiment's analyses found, for a script, and the faults that must not wait for a reader
-- of the report.

local analysis = require "moonwarp.experiment.analysis"
local errors = require "moonwarp.util.errors"
local indices = require "moonwarp.experiment.indices"
local next = require("moonwarp.util.standard").next
local percentiles = require "moonwarp.experiment.percentiles"
local selection = require "moonwarp.experiment.selection"
local tables = require "moonwarp.util.tables"

local findings = {}

--- Why no run has a percentile of this name, if it is that of one.
---@param data mw.Dataset
---@param name string
---@return string?
function findings.missing_percentile(data, name)
  local sample, field = percentiles.parse(name)
  for _, row in ipairs(sample and data.rows or {}) do
    if percentiles.predates(data.description, row, name) then
      return "the runs were stored before Moonwarp kept percentiles; "
        .. "name it in the experiment's measures, and a sweep does them again"
    elseif type(row.metrics[sample]) == "table" and row.metrics[sample].n then
      return ("add %s to the option percentiles"):format(assert(field):sub(2))
    end
  end
end

--- The end of a message about a measure that no run has.
---@param data mw.Dataset
---@param name string
---@return string
function findings.suggest(data, name)
  local reason = findings.missing_percentile(data, name)
  if reason then return ": " .. reason end
  return errors.suggest(name, tables.map(data.measures, function(m) return m.column end))
end

---@param data mw.Dataset
---@param name string
local function refuse_measure(data, name)
  errors.usage("no run has a measure '%s'%s", name, findings.suggest(data, name))
end

--- The first name on which a decision depends, and that is no column.
---@param data mw.Dataset
---@param names string[]
---@return string?
function findings.unknown(data, names)
  return tables.map(
    names,
    function(name) return not analysis.column(data, name) and name or nil end
  )[1]
end

--- Metrics are known only once a run has ended, so a misspelt one is refused only then.
---@param data mw.Dataset
function findings.check_names(data)
  local name = #data.measures > 0
    and findings.unknown(data, analysis.decisive_names(data.description))
  if name then refuse_measure(data, name) end
end

---@param candidate mw.Candidate
---@return table
local function point_of(candidate)
  local values, mean, low, high =
    candidate.point.values, candidate.mean, candidate.low, candidate.high
  return { values = values, n = candidate.n, mean = mean, low = low, high = high }
end

---@param data mw.Dataset
---@param name string
---@return table[]
local function indices_of(data, name)
  local column, listed = data.column_of[name], analysis.listed_axes(data.description)
  if not column then refuse_measure(data, name) end
  return tables.map(indices.of(data, column), function(found)
    local result = { values = {}, samples = found.samples, left_out = found.left_out }
    result.noise, result.constant = found.noise, found.constant
    for _, axis in ipairs(listed) do
      result.values[axis.column] = found.point.values[axis.column]
    end
    result.first, result.total = found.ranges and {}, found.ranges and {}
    for _, range in ipairs(found.ranges or {}) do
      result.first[range.axis.column], result.total[range.axis.column] = range.first, range.total
    end
    return result
  end)
end

--- The rows, with `best`, `contenders` and `indices` where the experiment has them. They are
--- inherited, so that the rows remain a plain list to whatever walks or plots them.
---@param data mw.Dataset
---@return mw.Row[]
function findings.rows(data)
  local found = {}
  if data.description.goal and #data.measures > 0 then
    local chosen = selection.choose(data)
    found.contenders = tables.map(chosen.contenders, point_of)
    found.best = chosen.best and found.contenders[1]
  end
  if data.description.design == "saltelli" then
    found.indices = function(name) return indices_of(data, name) end
  end
  return next(found) and setmetatable(data.rows, { __index = found }) or data.rows
end

return findings
