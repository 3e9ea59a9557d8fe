--- Numbers the functions and tables that exist when setup ends, so that states and payloads can
--- refer to them. The walk is in a fixed order, so every worker gives the same numbers.
local user_code = require "moonwarp.util.user_code"
local order = require "moonwarp.worker.order"
local runtime = require "moonwarp.worker.runtime"
local util = require "jit.util"

local next, type, getmetatable = runtime.next, type, debug.getmetatable
local numbers, list = runtime.constant_numbers, runtime.constants

local constants = {}

-- This runs once, and compiling it would take longer than running it.
jit.off(true, true)

local plain = { ["nil"] = true, boolean = true, number = true, string = true }
local libraries = { "math", "string", "table", "bit", "coroutine", "os", "io" }

--- The plain keys under which a table holds objects, in order.
---@param t table
---@return (string|number|boolean)[]
local function object_keys(t)
  local keys = {}
  for key, value in next, t do
    if plain[type(key)] and not plain[type(value)] then keys[key] = true end
  end
  return (order.keys(keys))
end
constants.object_keys = object_keys

local function has_object_key(t)
  for key in next, t do
    if not plain[type(key)] then return true end
  end
  return false
end

--- Moonwarp's own modules, the loader's tables and topologies fill up as they are used, so what
--- they hold differs between workers.
local function find_opaque()
  local opaque, closed = {}, { [_G] = true, [package] = true, [package.loaded] = true }
  for name, module in next, package.loaded do
    if type(module) == "table" then
      opaque[module] = true
      if
        name == "moonwarp"
        or tostring(name):find "^moonwarp[._]" and not name:find "^moonwarp_models%."
      then
        closed[module] = true
      end
    end
  end
  return opaque, closed
end

--- Call when setup has ended. After a reload, what is new follows what has a number already.
---@param roots any[] the model's own values
---@param lp mw.LP
---@param labels string[] what a snapshot calls each root, in every release
---@param unnumbered? table<any, true> values to pass over
function constants.register(roots, lp, labels, unnumbered)
  -- A handler may make the first of these objects, when it is too late to number its metatable.
  local classes = { (require "moonwarp.library.fifo"), (require "moonwarp.library.resource") }
  local opaque, closed = find_opaque()
  local topology = package.loaded["moonwarp.topology"]
  local origins = runtime.origins
  local function add(value, parent, key)
    local kind = type(value)
    if kind ~= "table" and kind ~= "function" or numbers[value] then return end
    if unnumbered and unnumbered[value] then return end
    if origins then
      origins.parents[value], origins.keys[value] = parent, key
    end
    if topology and topology.is(value) then closed[value] = true end
    list[#list + 1] = value
    numbers[value] = (opaque[value] or closed[value]) and -#list or #list
  end
  local function add_root(value, label)
    if origins then origins.roots[label] = value end
    add(value, false, label)
  end
  local walked, keyed = #list, {}
  local function walk_fields()
    while walked < #list do
      walked = walked + 1
      local value = list[walked]
      if type(value) == "table" and not closed[value] then
        add(getmetatable(value), value)
        for _, key in ipairs(object_keys(value)) do
          add(rawget(value, key), value, key)
        end
        keyed[#keyed + 1] = has_object_key(value) and value or nil
      elseif type(value) == "function" then
        for i = 1, user_code.user_upvalues(value) do
          local name, upvalue = debug.getupvalue(value, i)
          add(upvalue, value, name)
        end
      end
    end
  end
  -- What lies under an object as a key has its place in the order once that key has a number.
  local function walk()
    repeat
      walk_fields()
      for _, t in ipairs(keyed) do
        local by_number = {}
        for key in next, t do
          if numbers[key] then by_number[numbers[key]] = key end
        end
        for _, number in ipairs(object_keys(by_number)) do
          add(rawget(t, by_number[number]), t, by_number[number])
        end
      end
    until walked == #list
  end
  list[1], numbers[lp] = lp, -1
  add_root(classes[1], "fifo")
  add_root(classes[2], "resource")
  for _, position in ipairs(object_keys(roots)) do
    add_root(roots[position], labels[position])
  end
  walk()
  for _, name in ipairs(libraries) do
    add_root(package.loaded[name], "module " .. name)
  end
  for _, name in ipairs(object_keys(_G)) do
    add_root(rawget(_G, name), "global " .. tostring(name))
  end
  for _, name in ipairs(object_keys(package.loaded)) do
    ---@cast name string
    if not closed[package.loaded[name]] and not name:find "^moonwarp[._]" then
      add_root(package.loaded[name], "module " .. name)
    end
  end
  walk()
  -- The classes of what an LP asks for and keeps come last, so that no other number changes.
  local stream_class = require("moonwarp.worker.streams").class
  closed[stream_class] = true
  add_root(stream_class, "stream")
  if topology then add_root(require "moonwarp.topology.routes", "routes") end
  walk()
  runtime.codec.index_constants()
end

--- One closure of each piece of the model's code.
---@return function[]
function constants.users_functions()
  local functions, seen = {}, {}
  for _, value in ipairs(list) do
    local info = type(value) == "function" and util.funcinfo(value)
    if info and info.proto and not seen[info.proto] and not user_code.is_internal(info.source) then
      functions[#functions + 1], seen[info.proto] = value, true
    end
  end
  return functions
end

return constants
