--- For `moonwarp check`: what handlers can change that is in no LP's state, and so is neither
--- rolled back nor shared between workers. That is the upvalues and tables that setup left.
local user_code = require "moonwarp.util.user_code"
local order = require "moonwarp.worker.order"
local pretty = require "moonwarp.util.pretty"
local runtime = require "moonwarp.worker.runtime"
local sources = require "moonwarp.worker.sources"

local next, numbers, constants = runtime.next, runtime.constant_numbers, runtime.constants

local hidden_state = {}

local SHARED = 0

--- By constant: a table's fields, or a function's upvalues, as setup left them.
local pristine = {}
--- The LP whose state has held a constant table, and the constants that have been seen changed.
local owners, changed = {}, {}

local function contents_of(object)
  local contents, size = {}, 0
  if type(object) == "table" then
    for key, value in next, object do
      contents[key], size = value, size + 1
    end
  else
    size = user_code.user_upvalues(object)
    for slot = 1, size do
      contents[slot] = select(2, debug.getupvalue(object, slot))
    end
  end
  return contents, size
end

--- Call when setup has ended. Returns about how many values a scan compares.
---@return integer
function hidden_state.remember()
  local modules, total = {}, 0
  for name in next, sources.loaded() do
    modules[package.loaded[name] or false] = true
  end
  for number, object in ipairs(constants) do
    if numbers[object] > 0 or modules[object] then
      local contents, size = contents_of(object)
      if size > 0 or type(object) == "table" then pristine[number] = contents end
      total = total + size
    end
  end
  return total
end

--- Notes the tables in an LP's state. One that no other LP holds is that LP's to change.
---@param id integer
---@param state table
function hidden_state.claim(id, state)
  local pending, seen = { state }, { [state] = true }
  for _, t in ipairs(pending) do
    if numbers[t] then owners[t] = (owners[t] or id) == id and id or SHARED end
    for _, value in next, t do
      if type(value) == "table" and not seen[value] and (numbers[value] or 0) >= 0 then
        seen[value], pending[#pending + 1] = true, value
      end
    end
  end
end

local function same(a, b) return rawequal(a, b) or a ~= a and b ~= b end

--- A field or an upvalue's slot that differs from what it was.
local function find_change(object, was)
  local now = contents_of(object)
  for key, value in next, now do
    if not same(value, was[key]) then return key end
  end
  for key in next, was do
    if now[key] == nil then return key end
  end
end

function hidden_state.scan()
  for number, was in next, pristine do
    if changed[number] == nil then changed[number] = find_change(constants[number], was) end
  end
end

--- How the model's code refers to each constant table.
local function name_tables()
  local names = {}
  for name in next, sources.loaded() do
    names[package.loaded[name] or false] = ("require(%q)"):format(name)
  end
  for name, value in next, getmetatable(_G).__index do
    if type(value) == "table" then names[value] = names[value] or tostring(name) end
  end
  for number, object in ipairs(constants) do
    for key, value in next, pristine[number] or {} do
      if type(value) == "table" and not names[value] then
        names[value] = type(object) == "function" and debug.getupvalue(object, key)
          or pretty.path(names[object] or "?", key)
      end
    end
  end
  return names
end

--- The numbers of the constants that handlers have changed, and what to call those changes.
---@return { numbers: integer[], names: string[] }
function hidden_state.changes()
  local found, names, table_names = {}, {}, name_tables()
  for _, number in ipairs((order.keys(changed))) do
    local object, key = constants[number], changed[number]
    if type(object) == "function" then
      found[#found + 1], names[("the upvalue '%s'"):format((debug.getupvalue(object, key)))] =
        number, true
    elseif (owners[object] or SHARED) == SHARED then
      found[#found + 1], names[pretty.path(table_names[object] or "a table", key)] = number, true
    end
  end
  return { numbers = found, names = (order.keys(names)) }
end

--- Puts these constants back as setup left them.
---@param list integer[]
function hidden_state.forget(list)
  for _, number in ipairs(list) do
    local object, was = constants[number], pristine[number]
    if type(object) == "function" then
      for slot = 1, user_code.user_upvalues(object) do
        debug.setupvalue(object, slot, was[slot])
      end
    else
      for key in next, object do
        rawset(object, key, was[key])
      end
      for key, value in next, was do
        rawset(object, key, value)
      end
    end
  end
end

return hidden_state
