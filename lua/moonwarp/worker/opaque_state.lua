--- What a model holds outside its LPs' states that moonwarp.worker.hidden_state cannot compare: the
--- FFI's memory, open files, iterators, coroutines, and modules that load late.
local ffi = require "ffi"
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"
local user_modules = require "moonwarp.protocol.user_modules"

local hash = require("moonwarp_bindings.kernel").C.mw_snapshot_hash
local next, type = runtime.next, type

local opaque_state = {}

-- This runs seldom, and compiling it would take longer than running it.
jit.off(true, true)

--- Those that may have upvalues.
local BASE_FUNCTIONS = "ipairs module newproxy next pairs print require tostring type"

local hashes, modules, has_unreadable = {}, {}, false

--- A hash of what an array or a struct holds; nil for any other cdata.
---@param value ffi.cdata*
---@return ffi.cdata*? hash
function opaque_state.hash(value)
  local name = tostring(ffi.typeof(value))
  local is_plain = not name:find "[*&(]" and (name:find "%[" or name:find "struct")
  local size = is_plain and not rawequal(ffi.typeof(value), value) and ffi.sizeof(value)
  return size and hash(value, size) or nil
end

--- The functions and userdata of the libraries, which keep nothing that a model could come to
--- depend on.
local function library_values()
  local values = { [ffi.C] = true }
  for name, module in next, package.loaded do
    local is_built_in = type(name) == "string" and user_modules.is_built_in(name)
    is_built_in = is_built_in and name ~= "_G" and type(module) == "table"
    for _, value in next, is_built_in and module or {} do
      if type(value) == "function" or type(value) == "userdata" then values[value] = true end
    end
  end
  for name in BASE_FUNCTIONS:gmatch "%S+" do
    values[_G[name] or name] = true
  end
  return values
end

local function note(value, harmless)
  local kind = type(value)
  if kind == "cdata" and not rawequal(value, runtime.constants[1]) then
    hashes[value] = opaque_state.hash(value)
    has_unreadable = has_unreadable or tostring(ffi.typeof(value)):find "[*&]" ~= nil
  elseif kind == "function" and not harmless[value] then
    local info = debug.getinfo(value, "Su")
    has_unreadable = has_unreadable or info.what == "C" and info.nups > 0
  elseif kind == "thread" or kind == "userdata" then
    has_unreadable = has_unreadable or not harmless[value]
  end
end

--- Call before the LPs are initialised, and after a reload.
function opaque_state.start_watch()
  modules = user_modules.loaded()
  local harmless = library_values()
  local function note_fields(t)
    for _, value in next, t do
      if type(value) ~= "number" then note(value, harmless) end
    end
  end
  note_fields(getmetatable(_G).__index)
  for _, object in ipairs(runtime.constants) do
    if type(object) == "function" then
      for slot = 1, user_code.user_upvalues(object) do
        note(select(2, debug.getupvalue(object, slot)), harmless)
      end
    elseif type(object) == "table" then
      local name = modules[object]
      local is_users = runtime.constant_numbers[object] > 0 or name and user_modules.is_own(name)
      if is_users then note_fields(object) end
    end
  end
end

--- Whether any of it has changed, or nothing can tell.
---@return boolean
function opaque_state.may_have_changed()
  for value, sum in next, hashes do
    if opaque_state.hash(value) ~= sum then return true end
  end
  for module, name in next, user_modules.loaded() do
    if not modules[module] and user_modules.is_own(name) then return true end
  end
  return has_unreadable
end

return opaque_state
