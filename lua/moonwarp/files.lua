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

--- Refuses a file whose folder is missing or that has two roles.
---@param paths table<string, string> by role
function files.check(paths)
  local role_of = {}
  for _, role in ipairs(tables.sorted_keys(paths)) do
    local path = paths[role]
    local folder, name = path:match "^(.-)([^/]*)$"
    local real_folder = process.real_path(folder .. ".")
    if not real_folder then errors.usage("%s: there is no folder %s", path, folder) end
    if process.real_path(path .. "/.") then errors.usage("%s is a folder, not a file", path) end
    local real = path == "-" and path or process.real_path(path) or real_folder .. "/" .. name
    if role_of[real] then errors.usage("%s cannot be both %s and %s", path, role_of[real], role) end
    role_of[real] = role
  end
end

return files
