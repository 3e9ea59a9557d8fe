-- What a report says, as sections of notes, tables and charts. `text` lays them out for a terminal,
-- and `moonwarp.report.html` for a page.

local analysis = require "moonwarp.experiment.analysis"
local best = require "moonwarp.experiment.report.best"
local charts = require "moonwarp.experiment.report.charts"
local command = require "moonwarp.experiment.command"
local dataset = require "moonwarp.experiment.dataset"
local defects = require "moonwarp.experiment.report.defects"
local findings = require "moonwarp.experiment.findings"
local format = require "moonwarp.experiment.report.format"
local influence = require "moonwarp.experiment.report.influence"
local next = require("moonwarp.util.standard").next
local precision = require "moonwarp.experiment.precision"
local sensitivity = require "moonwarp.experiment.sensitivity"
local shares = require "moonwarp.experiment.report.shares"
local tables = require "moonwarp.util.tables"

local MOST_DEFAULT_MEASURES = 8
local DESIGNS = {
  grid = "",
  lhs = " from a Latin hypercube",
  sobol = " from a Sobol sequence",
  saltelli = " from a Saltelli design",
}

--- The versions that did the runs.
---@param data mw.Dataset
---@return string
local function versions_of(data)
  local versions = tables.sorted_keys(data.versions)
  if #versions < 2 then return versions[1] or data.description.version end
  return table.concat(
    tables.map(
      versions,
      function(version)
        return ("%s (%s)"):format(version, format.plural(data.versions[version], "run"))
      end
    ),
    ", "
  )
end

---@param data mw.Dataset
---@return string
local function replications_of(data)
  local least, most = math.huge, 0
  for _, point in ipairs(data.points) do
    least, most = math.min(least, #point.rows), math.max(most, #point.rows)
  end
  return (least < most and least .. " to " or "") .. format.plural(most, "replication")
end

---@param data mw.Dataset
---@return mw.Section
local function overview(data)
  local d, counts = data.description, dataset.count(data)
  local notes = {
    ("Model %s (hash %s), Moonwarp %s."):format(d.model, d.model_hash, versions_of(data)),
    ("%s%s, %s each%s."):format(
      format.plural(#d.points, "point"),
      DESIGNS[d.design],
      replications_of(data),
      d.timing and ", run one at a time" or ""
    ),
    ("Runs: %d ok, %d failed, %d missing."):format(counts.ok, counts.failed, counts.missing),
  }
  if d.removed then
    table.insert(notes, 3, ("where removed %s."):format(format.plural(d.removed, "other point")))
  end
  if next(d.fixed) then table.insert(notes, 2, "Fixed: " .. format.named(d.fixed) .. ".") end
  if counts.missing > 0 then notes[#notes + 1] = "Run the sweep again to do the missing runs." end
  if d.replications == 1 and d.design ~= "saltelli" then
    notes[#notes + 1] = "Intervals need two replications or more."
  end
  return { title = d.name, notes = notes, warning = counts.missing > 0 }
end

--- Whether `precision` was reached, and where it was not.
---@param data mw.Dataset
---@return mw.Section
local function attainment(data)
  local d, spec = data.description, data.description.precision
  ---@cast spec -?
  local aim = spec.absolute and format.number(spec.absolute, 6)
    or format.number(100 * spec.relative, 6) .. "% of the mean"
  local percent = format.confidence(d)
  local note = "Aim: %s within ± %s, with %s confidence and at most %d replications."
  local notes = { note:format(spec.measure, aim, percent, spec.most) }
  local short = data.column_of[spec.measure] and precision.shortfalls(data)
  local section = { title = "Precision", notes = notes, warning = not short or #short > 0 }
  notes[2] = not short and "No run has a measure of this name."
    or #short == 0 and "Reached at every point."
    or ("Not reached at %d of %s."):format(#short, format.plural(#d.points, "point"))
  if not (short and short[1]) then return section end
  section.header =
    format.cells(d.axes, nil, "n", "mean", "± " .. percent, "aim", "needs about", "left out")
  section.rows = tables.map(short, function(s)
    local mean, half = format.estimate(s)
    local wanted = s.mean and precision.aim(spec, s.mean)
    local needed = s.high and math.ceil(s.n * ((s.high - s.mean) / wanted) ^ 2)
    local about = needed and needed > s.n and needed < math.huge and format.number(needed) or ""
    local left_out = format.counts(s.left_out)
    return format.cells(
      d.axes,
      s.point,
      tostring(s.n),
      mean,
      half,
      format.number(wanted, 2),
      about,
      left_out
    )
  end)
  return section
end

---@param data mw.Dataset
---@param column string
---@return mw.Section
local function means(data, column)
  local d, summaries = data.description, analysis.means(data, column)
  local percent = format.confidence(d)
  local ylabel = d.replications > 1 and ("%s (mean, %s interval)"):format(column, percent) or column
  local drawn, notes = charts.means(d, summaries, ylabel), {}
  for _, bound in ipairs(d.goal and d.goal.bounds or {}) do
    for _, chart in ipairs(data.column_of[bound.name] == column and drawn or {}) do
      chart.level = { value = assert(bound.max or bound.min), name = "bound" }
    end
  end
  for _, row in ipairs(data.counts[column] and data.rows or {}) do
    if row[column] == nil and analysis.value(data, row, column) then
      notes[1] = "A run that never added to this count has 0."
    end
  end
  return {
    title = column,
    notes = notes,
    page_only = d.design == "saltelli",
    header = format.cells(d.axes, nil, "n", "mean", "± " .. percent, "sd", "left out"),
    rows = tables.map(summaries, function(s)
      local mean, half = format.estimate(s)
      local sd = format.number(s.sd, 3)
      return format.cells(d.axes, s.point, tostring(s.n), mean, half, sd, format.counts(s.left_out))
    end),
    charts = drawn,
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
    header = format.cells(
      axes,
      nil,
      "pairs",
      "difference",
      "± " .. percent,
      "p",
      "ratio",
      "left out"
    ),
    rows = tables.map(results, function(r)
      local mean, half = format.estimate(r)
      local p = r.p and r.p < 1e-4 and "<0.0001" or format.number(r.p, 2)
      local ratio = r.ratio and r.ratio == r.ratio and ("%.3f"):format(r.ratio) or ""
      local left_out = r.left_out > 0 and tostring(r.left_out) or ""
      return format.cells(axes, r.point, tostring(r.n), mean, half, p, ratio, left_out)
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

--- The names in some lists, without those that repeat a column.
---@param data mw.Dataset
---@param ... string[]
---@return string[]
local function distinct(data, ...)
  local names, seen = {}, {}
  for _, list in ipairs { ... } do
    for _, name in ipairs(list) do
      local column = data.column_of[name] or name
      if not seen[column] then names[#names + 1] = name end
      seen[column] = true
    end
  end
  return names
end

--- The measures to show, and the columns on which anything in the report depends.
---@param data mw.Dataset
---@param choices mw.ReportChoices
---@return string[] shown
---@return string[] used
local function measures_of(data, choices)
  local d, spec = data.description, data.description.sensitivity or {}
  local decisive = tables.map(analysis.decisive_names(d), function(name)
    local column, varied = analysis.column(data, name)
    return not varied and column or nil
  end)
  local defaults = { unpack(analysis.default_measures(data), 1, MOST_DEFAULT_MEASURES) }
  local shown = choices.measures
    or d.measures and distinct(data, d.measures, decisive)
    or distinct(data, decisive, defaults)
  local classing = spec.cases and sensitivity.wanting_columns(spec.cases) or { spec.measure }
  local used = distinct(data, shown, decisive, classing)
  return shown, tables.map(used, function(name) return data.column_of[name] end)
end

---@param data mw.Dataset
---@param choices mw.ReportChoices in place of the experiment's own
---@return mw.Section[]
local function sections(data, choices)
  local d, list = data.description, { overview(data) }
  local function add(section) list[#list + 1] = section or nil end
  local names, used = measures_of(data, choices)
  add(defects.failures(data))
  add(defects.values(data, used))
  add(defects.percentiles(data, used))
  add(d.goal and best(data))
  add(d.precision and attainment(data))
  add(d.sensitivity and influence(data))

  local compare, shown = choices.compare or d.compare, {}
  for _, name in ipairs(#data.measures > 0 and names or {}) do
    local column = data.column_of[name]
    if column then
      shown[column] = true
      for _, section in ipairs(d.design == "saltelli" and shares(data, column) or {}) do
        add(section)
      end
      add(means(data, column))
      add(compare and comparison(data, column, compare))
    else
      local reason = findings.missing_percentile(data, name)
      local note = "No run has a measure of this name" .. (reason and ": " .. reason or "") .. "."
      add { title = name, notes = { note }, warning = true }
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
