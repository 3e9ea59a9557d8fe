-- Writes a dataset as CSV or JSON.

local csv = require "moonwarp.util.csv"
local destinations = require "moonwarp.output.destinations"
local json = require "moonwarp.util.json"
local tables = require "moonwarp.util.tables"

local export = {}

---@class mw.ExportPaths
---@field csv? string
---@field json? string

---@param data mw.Dataset
---@return string
local function csv_of(data)
  local lines = { csv.line(data.columns) }
  for _, row in ipairs(data.rows) do
    local values = {}
    for i, column in ipairs(data.columns) do
      values[i] = row[column]
    end
    lines[#lines + 1] = csv.line(values, #data.columns)
  end
  return table.concat(lines)
end

--- An array of flat objects with the CSV's columns, one to a line.
---@param data mw.Dataset
---@return string
local function json_of(data)
  local lines = tables.map(data.rows, function(row)
    local members = tables.map(
      data.columns,
      function(column) return json.encode(column) .. ":" .. json.encode(row[column]) end
    )
    return "{" .. table.concat(members, ",") .. "}"
  end)
  return "[\n" .. table.concat(lines, ",\n") .. "\n]\n"
end

---@param data mw.Dataset
---@param paths mw.ExportPaths
function export.all(data, paths)
  if paths.csv then destinations.write(paths.csv, csv_of(data)) end
  if paths.json then destinations.write(paths.json, json_of(data)) end
end

return export
