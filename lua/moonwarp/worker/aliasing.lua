--- Notices a table of setup's that changes while it is in the states of two LPs. Each of them saves
--- and restores it, so a rollback of one would undo the other's changes.
local ffi = require "ffi"
local order = require "moonwarp.worker.order"
local runtime = require "moonwarp.worker.runtime"

local next, type, numbers = runtime.next, type, runtime.constant_numbers
local bxor, rol, tobit = bit.bxor, bit.rol, bit.tobit

local aliasing = {}

--- How far a sum looks into tables made after setup, which a restore replaces by copies.
local DEPTH = 2

local double = ffi.new "union { double value; int32_t halves[2]; }"
local codes, code_count = {}, 0
local sums, changed, holders = {}, {}, {}

local function mix(a, b)
  local x = tobit(bxor(a, rol(b, 13)) * 1000003 + b)
  return (tobit(bxor(x, rol(x, 15)) * 1000033))
end

local sum_of

local function code_of(value, depth)
  local kind = type(value)
  if kind == "number" then
    double.value = value == value and value or math.pi
    return (mix(double.halves[0], double.halves[1]))
  end
  if numbers[value] then return numbers[value] end
  if kind == "table" then return depth > 0 and sum_of(value, depth - 1) or 0 end
  if not codes[value] then
    code_count = code_count + 1
    codes[value] = mix(code_count, -1)
  end
  return codes[value]
end

--- A hash of a table's contents, whatever their order.
function sum_of(t, depth)
  local sum = 0
  for key, value in next, t do
    sum = tobit(sum + mix(code_of(key, depth), code_of(value, depth)))
  end
  return sum
end

--- A hash of a table's own fields.
---@param t table
---@return integer
function aliasing.checksum(t) return sum_of(t, 0) end

--- Call once the LPs are initialised, since no rollback undoes that.
function aliasing.remember()
  if not next(runtime.states) then return end
  for _, value in ipairs(runtime.constants) do
    if type(value) == "table" and numbers[value] > 0 then sums[value] = sum_of(value, DEPTH) end
  end
end

--- Call before each pass of `verify` over the LPs.
function aliasing.survey()
  changed, holders = {}, {}
  for t, sum in next, sums do
    if sum_of(t, DEPTH) ~= sum then changed[t] = true end
  end
end

local function path_to(t, parents)
  if not parents[t] then return "state" end
  local keys = {}
  for key, value in next, parents[t] do
    if rawequal(value, t) and type(key) ~= "table" and type(key) ~= "function" then
      keys[key] = true
    end
  end
  local key, path = order.keys(keys)[1], path_to(parents[t], parents)
  return key == nil and path .. "[...]" or require("moonwarp.util.pretty").path(path, key)
end

local MESSAGE = "%s is a table that has changed and is also in the state of LP %d; LPs cannot "
  .. "share what changes, so give each its own copy, and refer to others by id"

--- Raises if the state holds a changed table that an earlier LP's state holds too.
---@param id integer
---@param state table
function aliasing.verify(id, state)
  if not next(changed) then return end
  local pending, parents = { state }, { [state] = false }
  local function visit(value, parent)
    if type(value) ~= "table" or parents[value] ~= nil or (numbers[value] or 0) < 0 then return end
    pending[#pending + 1], parents[value] = value, parent
  end
  for _, t in ipairs(pending) do
    if holders[t] then error(MESSAGE:format(path_to(t, parents), holders[t]), 0) end
    holders[t] = changed[t] and id
    for key, value in next, t do
      visit(key, t)
      visit(value, t)
    end
  end
end

return aliasing
