-- Writes whole files, and checks where a command will write before it does any work.
-- The path "-" is standard output.

local errors = require "moonwarp.util.errors"
local posix = require "moonwarp_bindings.posix"
local tables = require "moonwarp.util.tables"

local destinations = {}

--- Reports a full disk as well as a file that cannot be opened.
---@param path string
---@param bytes string
function destinations.write(path, bytes)
  local file, problem = io.stdout, nil
  if path ~= "-" then
    file, problem = io.open(path, "wb")
  end
  if not file then errors.fail("cannot write %s", problem) end
  local written, write_problem = file:write(bytes)
  local ended, end_problem = (path == "-" and file.flush or file.close)(file)
  if not (written and ended) then
    local name = path == "-" and "to standard output" or path
    errors.fail("cannot write %s: %s", name, write_problem or end_problem)
  end
end

--- Whether a path is a pipe, a device or a folder.
---@param path string
---@return boolean
local function is_special(path)
  return posix.real_path(path) ~= nil and not posix.is_regular_file(path)
end

--- One name for all the paths to a file, which need not exist yet.
---@param path string
---@return string
local function canonical(path)
  local folder, name = path:match "^(.-)([^/]*)$"
  return posix.real_path(path) or (posix.real_path(folder .. ".") or folder) .. "/" .. name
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
