-- The section of a report that names the best point, and those that cannot be told from it.

local analysis = require "moonwarp.experiment.analysis"
local charts = require "moonwarp.experiment.report.charts"
local findings = require "moonwarp.experiment.findings"
local format = require "moonwarp.experiment.report.format"
local number = require "moonwarp.util.number"
local selection = require "moonwarp.experiment.selection"
local tables = require "moonwarp.util.tables"

local MOST_NAMED = 6

---@param bound mw.Bound
---@return string
local function bound_text(bound)
  local min, max = bound.min and number.format(bound.min), bound.max and number.format(bound.max)
  if min and max then return ("%s from %s to %s"):format(bound.name, min, max) end
  return ("%s at %s %s"):format(bound.name, min and "least" or "most", min or max)
end

---@param goal mw.Goal
---@return string
local function title_of(goal)
  local bounds = table.concat(tables.map(goal.bounds, bound_text), " and ")
  local title = (goal.maximize and "Greatest " or "Least ") .. goal.name
  return bounds == "" and title or title .. " with " .. bounds
end

---@param d mw.Study
---@param points mw.Point[]
---@return string
local function names_of(d, points)
  local names = tables.map(
    { unpack(points, 1, math.min(#points, MOST_NAMED)) },
    function(point) return #d.axes > 0 and format.setting(point, d.axes) or "the only point" end
  )
  if #points > MOST_NAMED then names[#names + 1] = ("and %d more"):format(#points - MOST_NAMED) end
  return table.concat(names, "; ")
end

--- The runs of a point that lack a value on which the choice depends.
---@param data mw.Dataset
---@param point mw.Point
---@param names string[]
---@return integer
local function count_left_out(data, point, names)
  return #tables.map(point.rows, function(row)
    for _, name in ipairs(names) do
      local column = analysis.column(data, name) --[[@as string]]
      if not analysis.value(data, row, column) then return row end
    end
  end)
end

---@param candidate mw.Candidate
---@param best mw.Candidate?
---@return string
local function verdict_of(candidate, best)
  if candidate.feasible == "broken" then return "out of bounds" end
  if not candidate.contends then return "worse" end
  local verdict = candidate == best and "best" or "may be best"
  return candidate.feasible == "open" and verdict .. ", if within bounds" or verdict
end

---@param data mw.Dataset
---@param section mw.Section
---@param chosen mw.BestPoints
---@param names string[] the goal's columns
local function add_table(data, section, chosen, names)
  local d = data.description
  local _, varied = analysis.column(data, d.goal.name)
  local percent = "± " .. format.confidence(d)
  local function line(point, verdict, ...)
    local cells = format.cells(d.axes, point, ...)
    table.insert(cells, #d.axes + 1, verdict)
    return cells
  end
  section.header = line(nil, "verdict", "n", d.goal.name, percent, "behind", "margin")
  for _, bound in ipairs(d.goal.bounds) do
    table.move({ bound.name, "margin" }, 1, 2, #section.header + 1, section.header)
  end
  table.insert(section.header, "left out")
  section.rows = tables.map(chosen.candidates, function(c)
    local mean, half = format.estimate(varied and {} or c)
    local behind, margin =
      format.within(not varied and c.behind or nil, not varied and c.margin or nil)
    local row = line(c.point, verdict_of(c, chosen.best), tostring(c.n), mean, half, behind, margin)
    for _, check in ipairs(c.checks) do
      table.move({ format.within(check.mean, check.margin) }, 1, 2, #row + 1, row)
    end
    local left_out = count_left_out(data, c.point, names)
    row[#row + 1] = left_out > 0 and tostring(left_out) or ""
    return row
  end)
  section.charts = not varied and chosen.best and charts.behind(d, chosen.candidates) or nil
end

---@param data mw.Dataset
---@param chosen mw.BestPoints
---@param note fun(text: string, ...)
local function add_verdict(data, chosen, note)
  local d, best = data.description, chosen.best
  local _, varied = analysis.column(data, d.goal.name)
  if best then
    local mean, half = format.estimate(best)
    local value = (", with %s = %s%s"):format(
      d.goal.name,
      mean,
      half ~= "" and " ± " .. half or ""
    )
    note("Best: %s%s.", names_of(d, { best.point }), varied and "" or value)
  else
    note "No point has its means within the bounds."
  end
  if d.replications == 1 and not (varied and #d.goal.bounds == 0) then
    return note "With one replication, nothing tells these differences from chance."
  end
  if best and best.feasible == "open" then
    note "Its means are within the bounds, but no point is shown to be. Add replications."
  end
  local equal, better = {}, {}
  for _, c in ipairs(chosen.contenders) do
    local ahead = c.feasible == "open" and (not best or c ~= best and c.behind < 0)
    if c ~= best then table.insert(ahead and better or equal, c.point) end
  end
  if equal[1] then note("Cannot be told from the best: %s.", names_of(d, equal)) end
  if better[1] then
    note(
      "%s too close to a bound to tell: %s.",
      best and "Better, but" or "But these are",
      names_of(d, better)
    )
  end
  if best and #chosen.contenders == 1 and #chosen.candidates > 1 then
    note(
      "Every other point in the table is %s.",
      d.goal.bounds[1] and "worse or out of bounds" or "worse"
    )
  end
  if #chosen.candidates == 1 or varied and #d.goal.bounds == 0 then return end
  local text = "The margins allow for all comparisons among %d points, so the verdicts hold "
    .. "together with %s confidence."
  note(text, #chosen.candidates, format.confidence(d))
end

---@param data mw.Dataset
---@return mw.Section
return function(data)
  local d = data.description
  local section = { title = title_of(d.goal), notes = {}, warning = true }
  local function note(text, ...) table.insert(section.notes, text:format(...)) end
  local names = analysis.decisive_names { goal = d.goal }
  local unknown = findings.unknown(data, names)
  local chosen = not unknown and selection.choose(data)
  if not (chosen and chosen.candidates[1]) then
    note("No point has a value of %s.", unknown or table.concat(names, " and "))
    return section
  end
  add_verdict(data, chosen, note)
  local partial = tables.map(
    chosen.candidates,
    function(c) return count_left_out(data, c.point, names) > 0 and c.point or nil end
  )
  if partial[1] then
    note("Judged on only some of their runs, which may mislead: %s.", names_of(d, partial))
  end
  if chosen.unranked[1] then
    note("Not judged, for lack of a value: %s.", names_of(d, chosen.unranked))
  end
  local settled = chosen.best and chosen.best.feasible == "met"
  section.warning = not settled or partial[1] ~= nil or chosen.unranked[1] ~= nil
  add_table(data, section, chosen, names)
  return section
end
