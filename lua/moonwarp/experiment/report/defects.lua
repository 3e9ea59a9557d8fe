-- The sections of a report that list the runs which its statistics leave out, each with its number
-- and a command that repeats it.

local analysis = require "moonwarp.experiment.analysis"
local command = require "moonwarp.experiment.command"
local format = require "moonwarp.experiment.report.format"
local tables = require "moonwarp.util.tables"

local defects = {}

--- A terminal gets only the start of a long table, so the first run of each kind of cause leads.
--- Causes are of one kind if they differ only in their numbers.
---@param data mw.Dataset
---@param cause_of fun(row: mw.Row): string?
---@return string[][]
local function rows_of(data, cause_of)
  local firsts, others, seen = {}, {}, {}
  for _, row in ipairs(data.rows) do
    local cause = cause_of(row)
    if cause then
      local kind = cause:gsub("%d[%d.e+-]*", "")
      local cells = { tostring(row.run), cause, command.of_row(data.description, row) }
      table.insert(seen[kind] and others or firsts, cells)
      seen[kind] = true
    end
  end
  return table.move(others, 1, #others, #firsts + 1, firsts)
end

---@param title string
---@param note string
---@param rows string[][]
---@return mw.Section?
local function section_of(title, note, rows)
  local header = { "run", "cause", "to repeat it" }
  return rows[1]
    and { title = title, warning = true, notes = { note }, header = header, rows = rows }
end

---@param data mw.Dataset
---@return mw.Section?
function defects.failures(data)
  local rows = rows_of(data, function(row) return row.error and row.error:match "[^\n]*" end)
  local note = "They are left out of the statistics. sweep --retry runs them again."
  return section_of("Failed runs", note, rows)
end

---@param data mw.Dataset
---@param columns string[] those that the report uses
---@return mw.Section?
function defects.values(data, columns)
  local rows = rows_of(data, function(row)
    local causes = tables.map(row.status == "ok" and columns or {}, function(column)
      local _, defect = analysis.value(data, row, column)
      if defect == analysis.NO_VALUE then return column .. " has no value" end
      return defect and defect ~= analysis.PREDATES and column .. " is " .. defect or nil
    end)
    return causes[1] and table.concat(causes, ", ")
  end)
  local note = "Each is left out of the statistics of the measures named."
  return section_of("Runs without a finite value", note, rows)
end

---@param data mw.Dataset
---@param columns string[] those that the report uses
---@return mw.Section?
function defects.percentiles(data, columns)
  local notes = tables.map(columns, function(column)
    local rows = tables.map(
      data.rows,
      function(row)
        return select(2, analysis.value(data, row, column)) == analysis.PREDATES and row or nil
      end
    )
    return rows[1] and ("%s leaves out %s."):format(column, format.plural(#rows, "run"))
  end)
  if not notes[1] then return nil end
  notes[#notes + 1] = "They were stored before Moonwarp kept percentiles. Name the percentile in "
    .. "the experiment's measures, and a sweep does them again."
  return { title = "Runs without percentiles", warning = true, notes = notes }
end

return defects
