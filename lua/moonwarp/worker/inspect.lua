--- Answers the host's questions between phases: about the states, pending events and load of this
--- worker's LPs.
local ffi = require "ffi"
local keys = require "moonwarp.protocol.keys"
local runtime = require "moonwarp.worker.runtime"
local transfer = require "moonwarp.protocol.transfer"

local C = require("moonwarp_bindings.kernel").C
local context = runtime.context

local inspect = {}

--- The state itself, of one of this worker's LPs.
---@param request { id: integer, flat: number } `flat` is the address of flat state
---@return table|ffi.cdata* state, mw.FlatType? flat
function inspect.find_state(request)
  local flat = runtime.group_of(request.id).flat
  if not flat then return runtime.states[request.id] end
  return ffi.cast(flat.reference, ffi.cast("void *", request.flat)), flat
end

--- The LP's state, packed.
---@param request { id: integer, flat: number }
---@return string
function inspect.state(request)
  local state, flat = inspect.find_state(request)
  return transfer.pack(flat and flat.to_table(state) or state, true)
end

local function pack_values(...) return { n = select("#", ...), ... } end

local function values_of(event)
  if event.count < 0 then
    local bytes = ffi.string(event.blob ~= nil and event.blob or event.numbers, event.size)
    return pack_values(runtime.codec.decode(bytes))
  end
  local values = { n = event.count }
  for i = 1, event.count do
    values[i] = event.numbers[i - 1]
  end
  return values
end

--- The earliest pending events, packed, and how many there are in all.
---@param request { id: integer, most: number } `id` is 0 for every LP
---@return { events: string, count: integer }
function inspect.pending(request)
  local count = tonumber(C.mw_list_pending(context, request.id, nil, 0))
  local room, events = math.min(count, request.most), {}
  local list = ffi.new("mw_pending[?]", room)
  C.mw_list_pending(context, request.id, list, room)
  for i = 1, room do
    local event = list[i - 1]
    events[i] = {
      key = keys.of(event.key),
      time = event.key.time,
      lp = event.id,
      kind = runtime.group_of(event.id).kind,
      name = runtime.event_names[event.event + 1],
      sender = event.key.sender,
      timer = event.timer,
      values = values_of(event),
    }
  end
  return { events = transfer.pack(events, true), count = count }
end

--- Samples of this worker's committed events: in total, and of its busiest LP.
---@return { busiest: integer, most: integer, total: integer, least_delay: number }
function inspect.load()
  local load = ffi.new "mw_load"
  C.mw_worker_load(context, load)
  return {
    busiest = load.busiest,
    most = tonumber(load.most),
    total = tonumber(load.in_total),
    least_delay = load.least_delay,
  }
end

--- What this worker's LPs have cost, by the number of each of `count` equal ranges of ids.
---@param request { count: integer }
---@return table<integer, number>
function inspect.costs(request)
  local sums, costs = ffi.new("double[?]", request.count), {}
  C.mw_sum_costs(context, sums, request.count)
  for i = 1, request.count do
    costs[i] = sums[i - 1] > 0 and sums[i - 1] or nil
  end
  return costs
end

--- Has `lp:emit` write its rows although the run has no output folder.
function inspect.keep_rows() runtime.emits = true end

return inspect
