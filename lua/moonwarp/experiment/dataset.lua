-- An experiment's runs as one tidy table, read from a store: a row for each planned run, in the
-- design's order whatever order they finished in.

local numbering = require "moonwarp.experiment.numbering"
local percentiles = require "moonwarp.experiment.percentiles"
local tables = require "moonwarp.util.tables"

local dataset = {}

--- Columns that every table has. A varied name that clashes with one keeps its qualifier.
dataset.FIXED_COLUMNS = { "run", "replication", "seed", "status", "error", "reason", "digest" }

--- Columns are named in this order. A result's later fields must not take the column of a metric.
local GROUPS = { "result", "metrics", "stats", "later" }
local FIRST_RESULT_FIELDS = { events = true, time = true }

---@alias mw.Row table<string, any>

---@class mw.Dataset
---@field description mw.Study
---@field columns string[]
---@field rows mw.Row[]
---@field points mw.Point[] those of the description, each with its `rows`
---@field measures { section: string, name: string, field: string, column: string }[]
---@field column_of table<string, string> from a measure's plain or qualified name
---@field counts table<string, string> the name of each count, by its column
---@field versions table<string, integer> how many of the runs each version of Moonwarp did

--- Where one run writes its streams. The name stays the same when the design grows.
---@param output string? the experiment's option
---@param configuration string
---@param seed integer
---@return string?
function dataset.output_folder(output, configuration, seed)
  return output and ("%s/%s-%.0f"):format(output, configuration, seed)
end

---@param measure mw.Measure
---@return string
local function plain_name(measure)
  return measure.field == "" and measure.name or measure.name .. "." .. measure.field
end

--- The mean of a sample `x` and a count `x.mean` have one plain name. The sample comes first,
--- except that a count `x.p95` had its column before samples had percentiles.
---@param a mw.Measure
---@param b mw.Measure
---@return boolean
local function column_order(a, b)
  if plain_name(a) ~= plain_name(b) then return plain_name(a) < plain_name(b) end
  local a_yields, b_yields = percentiles.is_field(a.field), percentiles.is_field(b.field)
  if a_yields ~= b_yields then return b_yields end
  return a.name < b.name
end

--- Gives each measure the plain name if it is free, and else the qualified one.
---@param data mw.Dataset
---@param found table<string, mw.Measure[]> by group
local function name_columns(data, found)
  local taken = { metrics = true, stats = true }
  for _, column in ipairs(data.columns) do
    taken[column] = true
  end
  for _, group in ipairs(GROUPS) do
    table.sort(found[group], column_order)
    for _, measure in ipairs(found[group]) do
      local section, plain = measure.section, plain_name(measure)
      local qualified = section .. "." .. plain
      local column = taken[plain] and qualified or plain
      while taken[column] do
        column = section .. "." .. column
      end
      taken[column], measure.column = true, column
      data.column_of[column] = column
      data.column_of[qualified] = data.column_of[qualified] or column
      data.column_of[plain] = data.column_of[plain] or column
      if section == "metrics" and measure.field == "" then data.counts[column] = measure.name end
      table.insert(data.columns, column)
      table.insert(data.measures, measure)
    end
  end
end

--- Sets a measure under its column and, as in a result, under `metrics` or `stats`.
---@param row mw.Row
---@param measure { section: string, name: string, field: string, column: string }
---@param value any
function dataset.set(row, measure, value)
  row[measure.column] = value
  local section = measure.section ~= "result" and row[measure.section]
  if section and measure.field == "" then
    section[measure.name] = value
  elseif section and type(section[measure.name]) ~= "number" then -- a count, in this row
    section[measure.name] = section[measure.name] or {}
    section[measure.name][measure.field] = value
  end
end

---@param store mw.Store
---@param description mw.Study
---@return mw.Dataset
function dataset.read(store, description)
  local data = { description = description, rows = {}, points = {}, measures = {}, column_of = {} }
  data.counts, data.versions = {}, {}
  data.columns = tables.merge(dataset.FIXED_COLUMNS)
  for i, axis in ipairs(description.axes) do
    table.insert(data.columns, 1 + i, axis.column)
  end

  if description.output then table.insert(data.columns, "output") end

  local found, by_key, values_of = { result = {}, metrics = {}, stats = {}, later = {} }, {}, {}
  for i, point in ipairs(description.points) do
    data.points[i] = tables.merge(point, { rows = {} })
    for replication = 1, numbering.replications(description, point) do
      local seed = numbering.seed(description, point, replication)
      local run = store:find(point.configuration, seed) or { status = "missing" }
      local row = tables.merge(point.values, { metrics = {}, stats = {} })
      row.run, row.replication, row.seed =
        numbering.run(description, i, replication), replication, seed
      row.status, row.error, row.reason, row.digest = run.status, run.error, run.reason, run.digest
      row.output = dataset.output_folder(description.output, point.configuration, seed)
      if run.version then data.versions[run.version] = (data.versions[run.version] or 0) + 1 end
      data.rows[#data.rows + 1], data.points[i].rows[replication], values_of[row] = row, row, {}
      for _, m in ipairs(run.id and store:measures(run.id) or {}) do
        local key = table.concat({ m.section, m.field, m.name }, " ")
        if not by_key[key] then
          by_key[key] = m
          local later = m.section == "result" and not FIRST_RESULT_FIELDS[m.name]
          table.insert(found[later and "later" or m.section], m)
        end
        values_of[row][by_key[key]] = m.value
      end
    end
  end

  name_columns(data, found)
  for row, values in pairs(values_of) do
    for measure, value in pairs(values) do
      dataset.set(row, measure, value)
    end
  end
  return data
end

--- How many rows have each status.
---@param data mw.Dataset
---@return { ok: integer, failed: integer, missing: integer }
function dataset.count(data)
  local counts = { ok = 0, failed = 0, missing = 0 }
  for _, row in ipairs(data.rows) do
    counts[row.status] = counts[row.status] + 1
  end
  return counts
end

return dataset
