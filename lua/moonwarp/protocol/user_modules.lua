--- Notices that a script has changed one of the user's modules. A worker loads the module afresh,
--- so the change would be lost without a word.
---
--- An outline is a list of nodes, the module's first. A node maps a table's keys, or a function's
--- upvalues, to a plain value, to {the position of a node}, or to {} for what is not compared.
local user_code = require "moonwarp.util.user_code"
local errors = require "moonwarp.util.errors"

local next = require("moonwarp.util.standard").next
local type, getinfo = type, debug.getinfo

local user_modules = {}

local plain = { ["nil"] = true, boolean = true, number = true, string = true }

local function is_installed(path) return path:find "/share/lua" ~= nil end

local BUILT_IN = " _G bit coroutine debug ffi io jit math os package string table "
  .. "moonwarp moonwarp_bindings "

--- Whether a module is LuaJIT's or Moonwarp's, whatever files of its name there are.
---@param name string
---@return boolean
function user_modules.is_built_in(name)
  return BUILT_IN:find(" " .. name:match "^[^.]*" .. " ", 1, true) ~= nil
end

--- The name of each loaded module that is not built in, by the module.
---@return table<any, string>
function user_modules.loaded()
  local names = {}
  for name, module in next, package.loaded do
    if type(name) == "string" and not user_modules.is_built_in(name) then names[module] = name end
  end
  return names
end

--- Whether a module is the user's own, rather than built in or an installed library.
---@param name string
---@return boolean
function user_modules.is_own(name)
  local path = not user_modules.is_built_in(name) and package.searchpath(name, package.path)
  return path and not is_installed(path) or false
end

--- Objects and other libraries' functions may fill up as they are used.
local function is_compared(value, foreign)
  if type(value) == "table" then return not foreign[value] and not debug.getmetatable(value) end
  local source = type(value) == "function" and getinfo(value, "S").source or ""
  return source:find "^@" and not is_installed(source) and not user_code.is_internal(source)
end

local function contents(object)
  if type(object) == "table" then return object end
  return type(object) == "function" and user_code.upvalues_of(object) or {}
end

local function line_of(object)
  return type(object) == "function" and getinfo(object, "S").linedefined or nil
end

---@param name string of a loaded module
---@return table[]
function user_modules.outline(name)
  local foreign = {}
  for other, module in next, package.loaded do
    if type(module) == "table" and not (type(other) == "string" and user_modules.is_own(other)) then
      foreign[module] = true
    end
  end
  local objects, nodes = { package.loaded[name] }, {}
  local references = { [objects[1]] = { 1 } }
  for i, object in ipairs(objects) do
    local fields = {}
    for key, value in next, contents(object) do
      if plain[type(key)] and plain[type(value)] then
        fields[key] = value
      elseif plain[type(key)] then
        if not references[value] and is_compared(value, foreign) then
          objects[#objects + 1] = value
          references[value] = { #objects }
        end
        fields[key] = references[value] or {}
      end
    end
    nodes[i] = { fields = fields, line = line_of(object) }
  end
  return nodes
end

local function differs(here, there, nodes)
  if type(there) ~= "table" then return here ~= there and (here == here or there == there) end
  return plain[type(here)] or there[1] and nodes[there[1]].line ~= line_of(here)
end

--- The first place where the module, as loaded here, is not as outlined. What a function keeps to
--- itself may have gained entries, as a cache does.
local function first_change(name, nodes)
  local pending = { { object = package.loaded[name], node = nodes[1], path = name } }
  local seen = { true }
  for _, at in ipairs(pending) do
    local here, there = contents(at.object), at.node.fields
    local private = at.private or at.node.line ~= nil
    local function path(key)
      if at.node.line then return "its local " .. key end
      return require("moonwarp.util.pretty").path(at.path, key)
    end
    for key in next, private and {} or there do
      if rawget(here, key) == nil then return path(key) end
    end
    for key, value in next, here do
      if plain[type(key)] and differs(value, there[key], nodes) then return path(key) end
      local position = type(there[key]) == "table" and there[key][1]
      if position and not seen[position] then
        seen[position] = true
        pending[#pending + 1] =
          { object = value, node = nodes[position], path = path(key), private = private }
      end
    end
  end
end

--- Raises if a module that this state has just loaded is not as its outline.
---@param outlines table<string, table[]|false> by module
function user_modules.verify(outlines)
  for name, nodes in next, outlines do
    local change = nodes and first_change(name, nodes)
    if change then
      local message = "module %s has changed since it was loaded (%s), but each worker loads it "
        .. "afresh; change it inside setup, or use a parameter"
      error(message:format(errors.show(name), change), 0)
    end
  end
end

return user_modules
