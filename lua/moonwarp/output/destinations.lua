-- Writes whole files, and checks where a command will write before it does any work.
-- The path "-" is standard output.

local File = require "moonwarp.output.file"
local errors = require "moonwarp.util.errors"
local next = require("moonwarp.util.standard").next
local posix = require "moonwarp_bindings.posix"
local tables = require "moonwarp.util.tables"

local destinations = {}

--- Reports a full disk as well as a file that cannot be opened.
---@param path string
---@param bytes string
function destinations.write(path, bytes)
  local file = path == "-" and File.borrow(io.stdout, "to standard output") or File.new(path)
  file:start():write(bytes)
  file:finish()
end

--- Whether a path is a pipe, a device or a folder.
---@param path string
---@return boolean
local function is_special(path)
  return posix.real_path(path) ~= nil and not posix.is_regular_file(path)
end

destinations.is_special = is_special

--- One name for all the paths to a file, which need not exist yet.
---@param path string
---@return string
local function canonical(path)
  local folder, name = path:match "^(.-)([^/]*)$"
  return posix.real_path(path) or (posix.real_path(folder .. ".") or folder) .. "/" .. name
end

destinations.canonical = canonical

---@class mw.Inputs what a command reads, by path
---@field model? mw.Model
---@field settings? table any text in it, at any depth, may name a file
---@field profile? string
---@field experiment? string
---@field store? string

--- The role of each input, by its path, as the checks below take them.
---@param given mw.Inputs
---@return table<string, string>
function destinations.inputs(given)
  local roles, pending, seen = {}, { given.settings }, {}
  for _, settings in ipairs(pending) do
    for _, value in next, settings do
      if type(value) == "string" then
        roles[value] = "an input of the model"
      elseif type(value) == "table" and not seen[value] then
        seen[value], pending[#pending + 1] = true, value
      end
    end
  end
  -- A model that a script defines, or loads by itself, has no path.
  local model = given.model
  local path = model and (model.path or debug.getinfo(model.setup, "S").source:match "^@(.*)")
  if path then roles[path] = "the model" end
  for _, name in ipairs { "profile", "store", "experiment" } do
    if given[name] then roles[given[name]] = "the " .. name end
  end
  return roles
end

--- Refuses an output that is also an input or another output.
---@param outputs table<string, string> paths by role, such as "the CSV"
---@param inputs? table<string, string> roles by path
function destinations.check_distinct(outputs, inputs)
  local role_of = {}
  for path, role in pairs(inputs or {}) do
    if posix.is_regular_file(path) then role_of[canonical(path)] = role end
  end
  for _, role in ipairs(tables.sorted_keys(outputs)) do
    local path = outputs[role]
    local file = canonical(path)
    if role_of[file] then errors.usage("%s cannot be both %s and %s", path, role_of[file], role) end
    if not is_special(path) then role_of[file] = role end
  end
end

--- Refuses a log, a trace or a report that would replace the model, its data or each other.
---@param model mw.Model
---@param options mw.ResolvedOptions
---@param tracer? string the file given to `sim:trace`
function destinations.check_run(model, options, tracer)
  local outputs = {
    ["the log"] = type(options.log) == "string" and options.log or nil,
    ["the trace"] = options.trace,
    ["the report"] = options.report,
    ["the file of sim:trace"] = tracer,
  }
  local inputs = { model = model, settings = options.params, profile = options.profile }
  destinations.check_distinct(outputs, destinations.inputs(inputs))
end

--- Opens a file without changing it. A pipe or a device is left alone: opening one has effects.
---@param path string
local function check_writable(path)
  if posix.real_path(path .. "/.") then errors.usage("%s is a folder, not a file", path) end
  if is_special(path) then return end
  local existed = posix.is_regular_file(path)
  local file, problem = io.open(path, "ab")
  if not file then errors.usage("cannot write %s", problem) end
  file:close()
  if not existed and posix.is_regular_file(path) then os.remove(canonical(path)) end
end

--- Like `check_distinct`, and refuses an output that cannot be written.
---@param outputs table<string, string> paths by role
---@param inputs? table<string, string> roles by path
function destinations.check(outputs, inputs)
  destinations.check_distinct(outputs, inputs)
  for _, role in ipairs(tables.sorted_keys(outputs)) do
    if outputs[role] ~= "-" then check_writable(outputs[role]) end
  end
end

return destinations
