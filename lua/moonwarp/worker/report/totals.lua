--- Reads this worker's share of the metrics' running totals. A metric's key is its name, a zero
--- byte and the kernel's number for its kind.
local buffer = require "string.buffer"
local ffi = require "ffi"
local runtime = require "moonwarp.worker.runtime"
local status = require "moonwarp.worker.status"

local C = require("moonwarp_bindings.kernel").C
local context = runtime.context

---@class mw.TotalsPart the amount and weight of the followed metrics, and then of the added ones
---@field added string[] the keys of further metrics that the worker has measured
---@field counts string a byte for each amount and weight: the number of its terms
---@field terms string doubles, whose exact sum is meant

local totals = {}

local BATCH = 128 -- more than a report follows
local NOTHING = ffi.new "mw_total"

local kind = ffi.new "mw_metric_kind[1]"
local positions, read = ffi.new("uint32_t[?]", BATCH), ffi.new("mw_total[?]", BATCH)
local keys, position_of, followed, is_followed = {}, {}, {}, {}

local function learn_names()
  while true do
    local name = C.mw_metric_at(context, #keys, kind)
    if name == nil then return end
    local key = ffi.string(name) .. "\0" .. kind[0]
    keys[#keys + 1], position_of[key] = key, #keys
  end
end

local counts, terms = buffer.new(), buffer.new()

local function put_sum(parts)
  local count = 0
  while count < C.MW_TOTAL_PARTS and parts[count] ~= 0 do
    count = count + 1
  end
  counts:put(string.char(count))
  terms:putcdata(parts, count * ffi.sizeof "double")
end

local function put(total)
  put_sum(total.amount)
  put_sum(total.weight)
end

--- Reads the wanted metrics from the place `first` on into `read`, and returns how many.
local function read_batch(wanted, first)
  local count = math.min(BATCH, #wanted - first + 1)
  for i = 0, count - 1 do
    positions[i] = position_of[wanted[first + i]]
  end
  status.check(C.mw_read_totals(context, positions, count, read))
  return count
end

--- With ranks, a followed metric may be unknown here.
local function put_followed()
  local known, at = {}, 0
  for _, key in ipairs(followed) do
    known[#known + 1] = position_of[key] and key
  end
  assert(read_batch(known, 1) == #known)
  for _, key in ipairs(followed) do
    put(position_of[key] and read[at] or NOTHING)
    at = at + (position_of[key] and 1 or 0)
  end
end

--- Puts the first `room` other metrics that this worker has measured, and returns their keys.
local function put_others(room)
  local others, added = {}, {}
  for _, key in ipairs(room > 0 and keys or {}) do
    if not is_followed[key] then others[#others + 1] = key end
  end
  table.sort(others)
  for first = 1, #others, BATCH do
    for i = 0, read_batch(others, first) - 1 do
      if read[i].measured then
        put(read[i])
        added[#added + 1] = others[first + i]
        if #added == room then return added end
      end
    end
  end
  return added
end

--- The totals of the followed metrics, and of the first `room` others in order of key.
---@param follow? string[] if they have changed
---@param room integer
---@return mw.TotalsPart
function totals.read(follow, room)
  learn_names()
  followed = follow or followed
  for _, key in ipairs(follow or {}) do
    is_followed[key] = true
  end
  counts:reset()
  terms:reset()
  put_followed()
  local added = put_others(room)
  return { added = added, counts = counts:tostring(), terms = terms:tostring() }
end

return totals
