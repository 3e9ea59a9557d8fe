--- Notices that handlers have changed something that setup made. Unless an LP's state holds it, no
--- snapshot has that change.
local ffi = require "ffi"
local opaque_state = require "moonwarp.worker.opaque_state"
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"
local user_modules = require "moonwarp.protocol.user_modules"

local hash = require("moonwarp_bindings.kernel").C.mw_snapshot_hash
local next, type, numbers = runtime.next, type, runtime.constant_numbers

local outside = {}

local sums, pair = {}, ffi.new "union { double numbers[2]; uint64_t words[2]; }"

--- Puts a word for the value at `slot` of the pair, and lists what must be looked into.
local function put(slot, value, pending)
  local kind = type(value)
  if kind == "number" then
    pair.numbers[slot] = value
  elseif kind == "string" then
    pair.words[slot] = hash(value, #value)
  elseif kind == "boolean" or numbers[value] then
    pair.words[slot] = numbers[value] and math.abs(numbers[value]) + 2 or value and 1 or 2
  elseif kind == "cdata" then
    pair.words[slot] = opaque_state.hash(value) or tonumber(("%p"):format(value)) or 0
  else
    pair.words[slot] = tonumber(("%p"):format(value)) or 0
    if (kind == "table" or kind == "function") and not pending[value] then
      pending[value], pending[#pending + 1] = true, value
    end
  end
end

local function entry(key, value, pending)
  put(0, key, pending)
  put(1, value, pending)
  return tonumber(hash(pair, 16) % 2 ^ 48)
end

--- A hash of all that an object holds, up to other constants, whatever the order.
local function sum_of(object)
  local pending, sum = { object }, 0
  for _, holder in ipairs(pending) do
    if type(holder) == "table" then
      for key, value in next, holder do
        sum = (sum + entry(key, value, pending)) % 2 ^ 48
      end
    else
      for i = 1, user_code.user_upvalues(holder) do
        sum = (sum + entry(i, select(2, debug.getupvalue(holder, i)), pending)) % 2 ^ 48
      end
    end
  end
  return sum
end

--- Call after init and after each reload, which a resumed run does again.
function outside.remember()
  local modules = user_modules.loaded()
  for _, object in ipairs(runtime.constants) do
    local is_open = numbers[object] > 0 or modules[object] and type(object) == "table"
    if is_open and not sums[object] then sums[object] = sum_of(object) end
  end
end

--- The numbers of the constants that have changed since.
---@return table<integer, true>
function outside.changes()
  local changed = {}
  for object, sum in next, sums do
    if sum_of(object) ~= sum then changed[math.abs(numbers[object])] = true end
  end
  return changed
end

--- What to call a constant in a message.
---@param number integer
---@return string
function outside.describe(number)
  local object = runtime.constants[number]
  if type(object) == "function" then
    local info = debug.getinfo(object, "S")
    return "an upvalue of the function at " .. user_code.location(info, info.linedefined)
  end
  local key = runtime.origins.keys[object]
  return type(key) == "string" and ("the table '%s'"):format(key) or "a table"
end

return outside
