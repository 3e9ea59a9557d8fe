--- Carries a value to another Lua state: tables with their sharing and metatables, and functions as
--- bytecode with their upvalues and the globals that they read. Modules, their fields and the
--- standard library go by name, so the other state uses its own. The user's modules are also
--- outlined, so that it can tell whether its own are the same.
local buffer = require "string.buffer"
local user_code = require "moonwarp.util.user_code"
local user_modules = require "moonwarp.protocol.user_modules"
local util = require "jit.util"

local next = require("moonwarp.util.standard").next
local transfer = {}

local NAMED, TABLE, FUNCTION = 1, 2, 3

local STANDARD = [[_G _VERSION assert bit collectgarbage coroutine debug dofile error gcinfo getfenv
  getmetatable io ipairs jit load loadfile loadstring math module newproxy next os package pairs
  pcall print rawequal rawget rawset require select setfenv setmetatable string table tonumber
  tostring type unpack xpcall]]
local standard = {}
for name in STANDARD:gmatch "%S+" do
  standard[name] = true
end

--- The standard names that Moonwarp does without, so that a model may use them for anything.
local spare = { load = true, module = true, next = true }

local plain = { ["nil"] = true, boolean = true, number = true, string = true }

--- Whether the global is one that every worker has by itself. A script may have taken a spare name.
local function is_luas(name)
  if not spare[name] then return standard[name] end
  local info = type(_G[name]) == "function" and debug.getinfo(_G[name], "S")
  return info and (info.what == "C" or user_code.is_internal(info.source))
end

--- Standard libraries first, since another module may hold their functions.
local function module_order(a, b)
  if standard[a] ~= standard[b] then return standard[a] == true end
  return a < b
end

--- Maps each object that has a name to {module, field}.
local function gather_names()
  -- Wherever it is found, Lua's `next` must become a worker's, which keeps an order.
  local names, loaded = { [next] = { "_G", "next" } }, {}
  for name, module in next, package.loaded do
    -- A worker's `lp` is a module, but not one that the host could load.
    local travels = not plain[type(module)] and name ~= "moonwarp.worker.lp"
    if type(name) == "string" and travels then loaded[#loaded + 1] = name end
  end
  table.sort(loaded, module_order)
  for _, name in ipairs(loaded) do
    names[package.loaded[name]] = names[package.loaded[name]] or { name }
  end
  for _, name in ipairs(loaded) do
    local module = package.loaded[name]
    for field in next, name == "_G" and standard or type(module) == "table" and module or {} do
      local value = module[field]
      local is_named = plain[type(field)] and (name ~= "_G" or is_luas(field))
      if is_named and not plain[type(value)] and not names[value] then
        names[value] = { name, field }
      end
    end
  end
  return names
end

local GET_GLOBAL = bit.band(util.funcbc(function() return _VERSION end, 1), 0xff)

local function globals_read(prototype, found)
  local info = util.funcinfo(prototype)
  for pc = 1, info.bytecodes - 1 do
    local instruction = util.funcbc(prototype, pc)
    if bit.band(instruction, 0xff) == GET_GLOBAL then
      found[util.funck(prototype, -bit.rshift(instruction, 16) - 1)] = true
    end
  end
  for i = 1, info.children and info.gcconsts or 0 do
    local constant = util.funck(prototype, -i)
    if type(constant) == "proto" then globals_read(constant, found) end
  end
  return found
end

--- The globals that a function reads, but for Lua's own, each as `{ value }`.
---@param f function
---@return table<string, any[]>
function transfer.globals_of(f)
  local environment, globals = getfenv(f), {}
  for name in next, globals_read(f, {}) do
    local ok, value = pcall(function() return environment[name] end)
    if ok and not (is_luas(name) and value == _G[name]) then globals[name] = { value } end
  end
  return globals
end

---@class mw.Packer
---@field objects any[] in the order of their nodes
---@field labels string[] what a message calls each of those
---@field references table<any, integer[]> by object
---@field names table<any, any> of the objects that a worker has already
---@field upvalues table<lightuserdata, integer[]> by id, its first function and its index there
---@field globals table<string, any[]> by name, the value in a list of one
---@field lenient? boolean what cannot be sent becomes a text, not an error
local Packer = {}
Packer.__index = Packer

--- A plain value stands for itself, and an object for {its position in the list of nodes}.
function Packer:refer(value, label)
  if plain[type(value)] then return value end
  local reference = self.references[value]
  if reference then return reference end
  local kind = type(value)
  local is_lua = kind == "table" or kind == "function" and debug.getinfo(value, "S").what ~= "C"
  if not is_lua and not self.names[value] then
    local what = kind == "function" and "a C function"
      or require("moonwarp.util.errors").show(value)
    if self.lenient then return "<" .. what .. ">" end
    error(
      ("'%s' is %s, which cannot be sent to a worker; create it inside setup"):format(label, what),
      0
    )
  end
  local position = #self.objects + 1
  self.objects[position], self.labels[position] = value, label
  self.references[value] = { position }
  return self.references[value]
end

function Packer:table_node(object, label)
  local node = { TABLE, self:refer(debug.getmetatable(object), label) or false }
  local count = 2
  for key, value in next, object do
    node[count + 1], node[count + 2] = self:refer(key, label), self:refer(value, label)
    count = count + 2
  end
  return node
end

--- A worker has one table of globals, for the model's files and for Moonwarp's.
function Packer:check_global(name, value)
  local meta = debug.getmetatable(value)
  local callable = type(value) == "function" or meta and rawget(meta, "__call")
  local replaces = callable and type(rawget(_G, name)) == "function"
  if standard[name] and not (spare[name] or replaces or value == nil) then
    error(("the global '%s' hides Lua's own; make it a local"):format(name), 0)
  end
  self.globals[name] = self.globals[name] or { value }
  local first = self.globals[name][1]
  if not rawequal(first, value) and (first == first or value == value) then
    error(("the global '%s' differs between two files; make one a local"):format(name), 0)
  end
end

function Packer:function_node(object, position)
  local values, shares, globals = {}, {}, {}
  for i = 1, debug.getinfo(object, "u").nups do
    local id = debug.upvalueid(object, i)
    shares[i] = self.upvalues[id]
    if not shares[i] then
      self.upvalues[id] = { position, i }
      local name, value = debug.getupvalue(object, i)
      values[i] = self:refer(value, name)
    end
  end
  for name, global in next, transfer.globals_of(object) do
    if not self.lenient then self:check_global(name, global[1]) end
    globals[name] = self:refer(global[1], name)
  end
  return { FUNCTION, string.dump(object), values, shares, globals }
end

--- Raises for a value that cannot travel, such as a file or FFI data, unless `lenient`, which puts
--- a description in its place.
---@param value any
---@param lenient? boolean
---@return string
function transfer.pack(value, lenient)
  local packer = setmetatable({
    names = gather_names(),
    lenient = lenient,
    references = {},
    objects = {},
    labels = {},
    upvalues = {},
    globals = {},
  }, Packer)
  local root, nodes, outlines = packer:refer(value, "the value"), {}, {}
  while #nodes < #packer.objects do
    local position = #nodes + 1
    local object = packer.objects[position]
    local name = packer.names[object]
    if name and not lenient and outlines[name[1]] == nil then
      outlines[name[1]] = user_modules.is_own(name[1]) and user_modules.outline(name[1])
    end
    nodes[position] = name and { NAMED, name[1], name[2] }
      or type(object) == "table" and packer:table_node(object, packer.labels[position])
      or packer:function_node(object, position)
  end
  return buffer.encode { nodes, outlines, root }
end

local function create(node, globals)
  if node[1] == TABLE then return {} end
  if node[1] == FUNCTION then return assert(loadstring(node[2], "=transferred", "b", globals)) end
  local object = require(node[2])
  if node[3] ~= nil then object = object[node[3]] end
  if object ~= nil then return object end
  error(("module '%s' has no field '%s' when it is loaded afresh"):format(node[2], node[3]), 0)
end

---@param bytes string
---@param globals? table receives the globals that the functions read; by default, a new table
---@param on_outlines? fun(outlines: table) is called once the modules are loaded
---@return any
function transfer.unpack(bytes, globals, on_outlines)
  globals = globals or setmetatable({}, { __index = _G })
  local nodes, outlines, root = unpack(buffer.decode(bytes), 1, 3)
  local objects = {}
  local function resolve(value)
    if type(value) == "table" then return objects[value[1]] end
    return value
  end
  for i, node in ipairs(nodes) do
    objects[i] = create(node, globals)
  end
  if on_outlines then on_outlines(outlines) end
  for i, node in ipairs(nodes) do
    local object = objects[i]
    if node[1] == TABLE then
      for at = 3, #node, 2 do
        object[resolve(node[at])] = resolve(node[at + 1])
      end
      setmetatable(object, resolve(node[2]) or nil)
    elseif node[1] == FUNCTION then
      for slot, value in next, node[3] do
        debug.setupvalue(object, slot, resolve(value))
      end
      for slot, share in next, node[4] do
        debug.upvaluejoin(object, slot, objects[share[1]], share[2])
      end
      for name, value in next, node[5] do
        globals[name] = resolve(value)
      end
    end
  end
  return resolve(root)
end

return transfer
