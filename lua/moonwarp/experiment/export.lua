-- Writes a dataset as CSV or JSON, and guards the files that a command reads from its outputs.

local csv = require "moonwarp.util.csv"
local errors = require "moonwarp.errors"
local json = require "moonwarp.util.json"
local process = require "moonwarp_bindings.process"
local tables = require "moonwarp.util.tables"
local write_file = require "moonwarp.util.write_file"

local export = {}

---@param data mw.Dataset
---@return string
function export.csv(data)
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
function export.json(data)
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
---@param paths { csv: string?, json: string? }
function export.all(data, paths)
  if paths.csv then write_file(paths.csv, export.csv(data)) end
  if paths.json then write_file(paths.json, export.json(data)) end
end

--- Declares the export flags to argparse.
---@param command table
function export.declare(command)
  command:option("--csv", "write a row for each run here; - is standard output"):argname "FILE"
  command:option("--json", "the same as JSON; alone, to standard output"):argname("FILE"):args "?"
end

---@param args table
---@return { csv: string?, json: string? }
function export.read(args) return { csv = args.csv, json = args.json and (args.json[1] or "-") } end

---@param paths table<string, any>
---@return boolean
function export.uses_stdout(paths)
  local stdout = "-"
  return paths.csv == stdout or paths.json == stdout or paths.html == stdout
end

--- Refuses, before any work is done, a file whose folder is missing or that has two roles.
---@param files table<string, string> paths by role
function export.check_paths(files)
  local role_of = {}
  for _, role in ipairs(tables.sorted_keys(files)) do
    local path = files[role]
    local folder, name = path:match "^(.-)([^/]*)$"
    local real_folder = process.real_path(folder .. ".")
    if not real_folder then errors.usage("%s: there is no folder %s", path, folder) end
    if process.real_path(path .. "/.") then errors.usage("%s is a folder, not a file", path) end
    local real = path == "-" and path or process.real_path(path) or real_folder .. "/" .. name
    if role_of[real] then errors.usage("%s cannot be both %s and %s", path, role_of[real], role) end
    role_of[real] = role
  end
end

return export
