-- Hashes a model or a run's settings, so that a store can tell which rows are still valid.
-- Equal values hash alike in every process, which `string.dump` does not promise: it writes
-- constant tables in hash order. Moonwarp's own code counts by name, which outlasts a release.

local bit = require "bit"
local next = require("moonwarp.util.standard").next
local user_code = require "moonwarp.util.user_code"
local hash = require "moonwarp.experiment.hash"
local inspect = require "jit.util"
local is_built_in = require("moonwarp.protocol.user_modules").is_built_in
local number = require "moonwarp.util.number"
local stable_forms = require "moonwarp.experiment.stable_forms"

local fingerprint = {}

-- Opcodes differ between releases of LuaJIT; this one reads a global.
local GLOBAL_GET = bit.band(inspect.funcbc(assert(loadstring "return x"), 1), 0xff)

local released_names = {}
for released, present in pairs(require "moonwarp.renamed") do
  released_names[present] = released
end

--- A module that has moved keeps its released name, so that stored runs stay valid.
---@param value table|function
---@return string?
local function built_in_name(value)
  local first
  for name, module in next, package.loaded do
    name = released_names[name] or name
    if rawequal(module, value) and is_built_in(name) and not (first and first < name) then
      first = name
    end
  end
  return first
end

--- The hash of a file's bytes, if there is such a file. Pipes and devices are left unread.
---@param path string
---@return string?
function fingerprint.file(path)
  local file = require("moonwarp_bindings.posix").is_regular_file(path) and io.open(path, "rb")
  if not file then return nil end
  local digest = ""
  for block in file:lines(2 ^ 20) do
    digest = hash.hex(digest .. block)
  end
  file:close()
  return digest
end

---@class mw.Walk
---@field [integer] string
---@field seen table<any, string> tables and functions, and the paths of modules
---@field path string where `require` will look
---@field shallow? boolean whether to leave out the entries whose keys are tables or functions

local add

---@param value any
---@param path string
---@param shallow? boolean
---@return string
local function digest_of(value, path, shallow)
  local walk = { seen = {}, path = path, shallow = shallow }
  add(walk, value)
  return hash.hex(table.concat(walk, " "))
end

--- Keys that are tables may lead back here, so a shallow walk orders them. Where it finds two
--- alike, equal values may hash apart, which costs a run and never reuses a wrong one.
---@param walk mw.Walk
---@param value table
local function add_table(walk, value)
  local entries = {}
  for key, item in next, stable_forms.of_table(value) do
    local kind, order = type(key), nil
    if kind ~= "table" and kind ~= "function" then
      order = kind .. (kind == "number" and number.format(key) or tostring(key))
    elseif not walk.shallow then
      order = digest_of({ key, item }, walk.path, true)
    end
    entries[#entries + 1] = order and { order = order, key = key, item = item }
  end
  table.sort(entries, function(a, b) return a.order < b.order end)
  for _, entry in ipairs(entries) do
    add(walk, entry.key)
    add(walk, entry.item)
  end
  add(walk, debug.getmetatable(value))
end

--- Instructions and constants, the globals that they read and the modules that they may require.
---@param walk mw.Walk
---@param code function|userdata a function or a nested prototype
---@param globals table
local function add_code(walk, code, globals)
  local info, requires = inspect.funcinfo(code), false
  for pc = 1, info.bytecodes - 1 do
    local instruction = inspect.funcbc(code, pc)
    walk[#walk + 1] = tostring(instruction)
    if bit.band(instruction, 0xff) == GLOBAL_GET then
      local name = inspect.funck(code, -bit.rshift(instruction, 16) - 1)
      requires = requires or name == "require"
      add(walk, rawget(globals, name) or rawget(_G, name))
    end
  end
  for index = -info.gcconsts, info.nconsts - 1 do
    local constant = inspect.funck(code, index)
    if type(constant) == "proto" then
      add_code(walk, constant, globals)
    else
      add(walk, constant)
    end
    if requires and type(constant) == "string" and not is_built_in(constant) then
      local path = package.searchpath(constant, walk.path)
      if path and not walk.seen[path] then
        walk.seen[path] = "module"
        add(walk, fingerprint.file(path))
        add(walk, (loadfile(path))) -- for the modules that it requires in turn
      end
    end
  end
end

---@param walk mw.Walk
---@param value function
local function add_function(walk, value)
  local info = debug.getinfo(value, "Su")
  local dumped, bytes = pcall(string.dump, value)
  if not dumped or info.what == "C" or user_code.is_internal(info.source) then
    return add(
      walk,
      inspect.funcinfo(value).ffid or stable_forms.of_function(value) or info.linedefined
    )
  end
  -- A copy, since the JIT patches code that has run.
  add_code(walk, assert(loadstring(bytes)), getfenv(value))
  for i = 1, info.nups do
    add(walk, (select(2, debug.getupvalue(value, i))))
  end
end

---@param walk mw.Walk
---@param value any
function add(walk, value)
  local kind = type(value)
  if kind == "string" then
    walk[#walk + 1] = #value .. ":" .. value
  elseif kind == "number" then
    walk[#walk + 1] = number.format(value)
  elseif kind ~= "table" and kind ~= "function" then
    walk[#walk + 1] = tostring(value):match "^[%w-]*" -- never an address
  elseif walk.seen[value] or built_in_name(value) then
    walk[#walk + 1] = walk.seen[value] or built_in_name(value)
  else
    walk.seen[value] = "#" .. #walk
    walk[#walk + 1] = kind
    local add_parts = kind == "table" and add_table or add_function
    add_parts(walk, value)
    walk[#walk + 1] = "end"
  end
end

--- Covers tables, metatables, code, upvalues, globals and the user's modules.
---@param value any
---@param path? string where its code finds modules; by default `package.path`
---@return string
function fingerprint.of(value, path) return digest_of(value, path or package.path) end

return fingerprint
