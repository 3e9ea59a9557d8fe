-- What a report says, as sections of notes, tables and charts. `text` and `html` lay them out.

local analysis = require "moonwarp.experiment.analysis"
local charts = require "moonwarp.experiment.report.charts"
local command = require "moonwarp.experiment.command"
local dataset = require "moonwarp.experiment.dataset"
local format = require "moonwarp.experiment.report.format"
local sensitivity = require "moonwarp.experiment.sensitivity"
local tables = require "moonwarp.util.tables"

local MOST_DEFAULT_MEASURES = 8
local DESIGNS = { grid = "", lhs = " from a Latin hypercube", sobol = " from a Sobol sequence" }

---@class mw.Section
---@field title string
---@field notes string[]
---@field header? string[]
---@field rows? string[][]
---@field charts? mw.Chart[]
---@field warning? boolean
---@field page_only? boolean too long for a terminal

--- The cells of `axes` at a point, or their names without one, and then the other cells.
---@param axes mw.Axis[]
---@param point mw.Point?
---@param ... string
---@return string[]
local function cells(axes, point, ...)
  local list = tables.map(axes, function(a) return point and format.value(point, a) or a.column end)
  for _, cell in ipairs { ... } do
    list[#list + 1] = cell
  end
  return list
end

---@param data mw.Dataset
---@return mw.Section
local function overview(data)
  local d, counts = data.description, dataset.count(data)
  local notes = {
    ("Model %s (hash %s), Moonwarp %s."):format(d.model, d.model_hash, d.version),
    ("%s%s, %s each%s."):format(
      format.plural(#d.points, "point"),
      DESIGNS[d.design],
      format.plural(d.replications, "replication"),
      d.timing and ", run one at a time" or ""
    ),
    ("Runs: %d ok, %d failed, %d missing."):format(counts.ok, counts.failed, counts.missing),
  }
  if next(d.fixed) then table.insert(notes, 2, "Fixed: " .. format.named(d.fixed) .. ".") end
  if counts.missing > 0 then notes[#notes + 1] = "Run the sweep again to do the missing runs." end
  if d.replications == 1 then notes[#notes + 1] = "Intervals need two replications or more." end
  return { title = d.name, notes = notes, warning = counts.missing > 0 }
end

---@param data mw.Dataset
---@return mw.Section?
local function failures(data)
  local failed = tables.map(
    data.rows,
    function(row) return row.status == "failed" and row or nil end
  )
  if #failed == 0 then return nil end
  local causes = tables.group(failed, function(row) return row.error end)
  return {
    title = "Failed runs",
    warning = true,
    notes = { "They are left out of the statistics. sweep --retry runs them again." },
    header = { "runs", "cause", "to rerun the first" },
    rows = tables.map(
      causes,
      function(rows)
        return {
          tostring(#rows),
          rows[1].error:match "[^\n]*",
          command.of_row(data.description, rows[1]),
        }
      end
    ),
  }
end

---@param data mw.Dataset
---@param column string
---@return mw.Section
local function means(data, column)
  local d, summaries = data.description, analysis.means(data, column)
  local percent = format.confidence(d)
  local ylabel = d.replications > 1 and ("%s (mean, %s interval)"):format(column, percent) or column
  return {
    title = column,
    notes = {},
    header = cells(d.axes, nil, "n", "mean", "± " .. percent, "sd", "left out"),
    rows = tables.map(summaries, function(s)
      local mean, half = format.estimate(s)
      local sd = format.number(s.sd, 3)
      return cells(d.axes, s.point, tostring(s.n), mean, half, sd, format.counts(s.left_out))
    end),
    charts = charts.means(d, summaries, ylabel),
  }
end

---@param data mw.Dataset
---@param column string
---@param compare table<string, any> the baseline
---@return mw.Section
local function comparison(data, column, compare)
  local d, results = data.description, analysis.compare(data, column, compare)
  local axes, percent = analysis.listed_axes(d), format.confidence(d)
  local baseline = format.named(compare)
  local title = ("%s compared with %s"):format(column, baseline)
  if #results == 0 then
    return { title = title, notes = { "No point has a baseline that is like it in all else." } }
  end
  local note = "Each value minus the baseline's, paired by %s. The ratio is of the two means."
  return {
    title = title,
    notes = { note:format(d.design == "grid" and "seed" or "sample") },
    header = cells(axes, nil, "pairs", "difference", "± " .. percent, "p", "ratio", "left out"),
    rows = tables.map(results, function(r)
      local mean, half = format.estimate(r)
      local p = r.p and r.p < 1e-4 and "<0.0001" or format.number(r.p, 2)
      local ratio = r.ratio and r.ratio == r.ratio and ("%.3f"):format(r.ratio) or ""
      local left_out = r.left_out > 0 and tostring(r.left_out) or ""
      return cells(axes, r.point, tostring(r.n), mean, half, p, ratio, left_out)
    end),
    charts = charts.listed(
      results,
      axes,
      ("difference in %s (%s interval)"):format(column, percent)
    ),
  }
end

---@param data mw.Dataset
---@return mw.Section
local function influence(data)
  local d, spec = data.description, data.description.sensitivity
  local section = { title = "Sensitivity", notes = {}, warning = true }
  local function note(text, ...) table.insert(section.notes, text:format(...)) end
  if spec.than then
    local side, first = spec.lower and "lower" or "higher", format.named(spec.lower or spec.higher)
    note(
      "Success: %s is %s with %s than with %s.",
      spec.measure,
      side,
      first,
      format.named(spec.than)
    )
  elseif not spec.cases then
    note "The sweep was killed before it called the success function. Run it again."
    return section
  end
  local ranking = sensitivity.rank(d, spec.cases or sensitivity.classify(data))
  note("Successes: %d. Failures: %d.", ranking.successes, ranking.failures)
  for _, problem in ipairs(tables.sorted_keys(ranking.left_out)) do
    note("Left out, %s: %s.", format.plural(ranking.left_out[problem], "case"), problem)
  end
  if not ranking.threshold then
    note(
      "The %s class is empty, so nothing can be ranked.",
      ranking.successes == 0 and "success" or "failure"
    )
  end
  if #ranking == 0 then return section end

  local percent = format.confidence(d)
  note("By chance alone d stays under %.3f, %s of the time.", ranking.threshold, percent)
  for _, r in ipairs(ranking) do
    if r.threshold > ranking.threshold then
      note("For %s, whose values have no order, that limit is %.3f.", r.axis.column, r.threshold)
    end
  end
  section.warning = next(ranking.left_out) ~= nil
  section.header = { "rank", "parameter", "d", percent .. " bootstrap interval", "above chance" }
  section.rows = tables.map(ranking, function(r, rank)
    local interval = ("%.3f to %.3f"):format(r.low, r.high)
    local above = r.d > r.threshold and "yes" or "no"
    return { tostring(rank), r.axis.column, ("%.3f"):format(r.d), interval, above }
  end)
  section.charts = charts.sensitivity(ranking)
  return section
end

---@param data mw.Dataset
---@return mw.Section
local function runs(data)
  local d = data.description
  return {
    title = "Runs",
    page_only = true,
    notes = { ("Each command repeats one run, in the folder %s."):format(d.directory) },
    header = { "run", "status", "digest", "command" },
    rows = tables.map(
      data.rows,
      function(row)
        return { tostring(row.run), row.status, row.digest or "", command.of_row(d, row) }
      end
    ),
  }
end

---@class mw.ReportChoices
---@field measures? string[]
---@field compare? table<string, any> the baseline

---@param data mw.Dataset
---@param choices mw.ReportChoices in place of the experiment's own
---@return mw.Section[]
local function sections(data, choices)
  local d, list = data.description, { overview(data) }
  local function add(section) list[#list + 1] = section end
  add(failures(data))
  if d.sensitivity then add(influence(data)) end

  local names = choices.measures or d.measures
  local compare, shown = choices.compare or d.compare, {}
  names = names or { unpack(analysis.default_measures(data), 1, MOST_DEFAULT_MEASURES) }
  for _, name in ipairs(#data.measures > 0 and names or {}) do
    local column = data.column_of[name]
    if column then
      shown[column] = true
      add(means(data, column))
      add(compare and comparison(data, column, compare))
    else
      add { title = name, notes = { "No run has a measure of this name." }, warning = true }
    end
  end
  local others = tables.map(
    data.measures,
    function(m) return not shown[m.column] and m.column or nil end
  )
  if #others > 0 then
    local note = "report --measure NAME shows any of: " .. table.concat(others, ", ") .. "."
    add { title = "Other measures", notes = { note } }
  end
  add(runs(data))
  return list
end

return sections
