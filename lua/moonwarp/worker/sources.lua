--- Keeps the text of the Lua modules that a model requires, so that a replay loads them as they
--- were, whatever has become of their files.
local user_modules = require "moonwarp.protocol.user_modules"

---@alias mw.Sources table<string, { path: string, text: string }> by module

local sources = {}

local kept

local function read(name)
  local path = package.searchpath(name, package.path)
  local file = path and io.open(path, "rb")
  if not file then return nil end
  local text = file:read "*a"
  file:close()
  return text and { path = path, text = text }
end

local function search(name)
  if user_modules.is_built_in(name) then return nil end
  kept[name] = kept[name] or read(name)
  local source = kept[name]
  if not source then return nil end
  local chunk, problem = loadstring(source.text, "@" .. source.path)
  return chunk or error(problem, 0)
end

--- Forgets the modules loaded so far. From now on these texts come before files.
---@param request { sources?: mw.Sources }
function sources.pin(request)
  if not kept then table.insert(package.loaders, 2, search) end
  for name in pairs(kept or {}) do
    package.loaded[name] = nil
  end
  kept = request.sources or {}
end

---@return mw.Sources
function sources.loaded() return kept end

return sources
