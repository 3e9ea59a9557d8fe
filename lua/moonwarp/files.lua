-- Writes whole files, and checks where a command will write before it does any work.
-- The path "-" is standard output.

local errors = require "moonwarp.errors"
local process = require "moonwarp_bindings.process"
local tables = require "moonwarp.util.tables"

local files = {}

--- Reports a full disk as well as a file that cannot be opened.
---@param path string
---@param bytes string
function files.write(path, bytes)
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

--- Opens a file without changing it. A pipe or a device is left alone, since opening one has
--- effects.
---@param path string
local function check_writable(path)
  local existed = process.real_path(path)
  if existed and not process.is_regular_file(path) then return end
  local file, problem = io.open(path, "ab")
  if not file then errors.usage("cannot write %s", problem) end
  file:close()
  local made = not existed and process.real_path(path)
  if made and process.is_regular_file(made) then os.remove(made) end
end

--- Refuses an output that cannot be written, or that is also an input or another output.
---@param outputs table<string, string> paths by role, such as "the CSV"
---@param inputs? table<string, string> roles by path
function files.check(outputs, inputs)
  local role_of = {}
  for path, role in pairs(inputs or {}) do
    role_of[process.real_path(path) or path] = role
  end
  for _, role in ipairs(tables.sorted_keys(outputs)) do
    local path = outputs[role]
    local folder, name = path:match "^(.-)([^/]*)$"
    local real_folder = process.real_path(folder .. ".")
    if not real_folder then errors.usage("%s: there is no folder %s", path, folder) end
    if process.real_path(path .. "/.") then errors.usage("%s is a folder, not a file", path) end
    local real = path == "-" and path or process.real_path(path) or real_folder .. "/" .. name
    if role_of[real] then errors.usage("%s cannot be both %s and %s", path, role_of[real], role) end
    role_of[real] = role
    if path ~= "-" then check_writable(path) end
  end
end

return files
