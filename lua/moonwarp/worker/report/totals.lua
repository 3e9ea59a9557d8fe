--- Reads this worker's share of the metrics' running totals. A metric's key is its name, a zero
--- byte and the kernel's number for its kind.
local ffi = require "ffi"
local runtime = require "moonwarp.worker.runtime"
local status = require "moonwarp.worker.status"

local C = require("moonwarp_bindings.kernel").C
local context = runtime.context

---@class mw.Total each is a list of terms, whose exact sum is meant
---@field amount number[]
---@field weight number[]

local totals = {}

local BATCH = 128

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

local function terms_of(parts)
  local terms = {}
  for i = 0, C.MW_TOTAL_PARTS - 1 do
    if parts[i] == 0 then break end
    terms[i + 1] = parts[i]
  end
  return terms
end

--- Adds the first `most` of the wanted metrics that this worker has measured.
local function add(found, wanted, most)
  for first = 1, #wanted, BATCH do
    local count = math.min(BATCH, #wanted - first + 1)
    for i = 0, count - 1 do
      positions[i] = position_of[wanted[first + i]]
    end
    status.check(C.mw_read_totals(context, positions, count, read))
    for i = 0, count - 1 do
      if read[i].measured then
        found[wanted[first + i]] =
          { amount = terms_of(read[i].amount), weight = terms_of(read[i].weight) }
        most = most - 1
        if most == 0 then return end
      end
    end
  end
end

--- The totals of the followed metrics, and of the first `room` others in order of key.
---@param follow? string[] if they have changed
---@param room integer
---@return table<string, mw.Total>
function totals.read(follow, room)
  learn_names()
  followed = follow or followed
  local found, known, others = {}, {}, {}
  for _, key in ipairs(followed) do
    is_followed[key], known[#known + 1] = true, position_of[key] and key
  end
  for _, key in ipairs(room > 0 and keys or {}) do
    if not is_followed[key] then others[#others + 1] = key end
  end
  table.sort(others)
  add(found, known, math.huge)
  add(found, others, room)
  return found
end

return totals
