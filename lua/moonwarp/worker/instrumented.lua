--- A run phase that ends at a key or after a number of events, or that records its events. It wraps
--- the handlers and runs the ordinary loop, so other runs pay nothing for any of this.
local filter = require "moonwarp.protocol.filter"
local keys = require "moonwarp.protocol.keys"
local loop = require "moonwarp.worker.loop"
local recorder = require "moonwarp.worker.recorder"
local runtime = require "moonwarp.worker.runtime"

local C = require("moonwarp_bindings.kernel").C
local context, groups = runtime.context, runtime.groups

---@class mw.RunRequest
---@field bound? string the key before which to end
---@field limit? integer events; only for the sequential engine with the default queue
---@field reach_end? boolean whether the clock goes on to the end when the events run out
---@field record? mw.Filter the events to write down
---@field states? boolean whether with their LPs' states

local instrumented = {}

local was_wrapped = false

local function recorded(request, handler, group, name)
  local accepts, kind = filter.accepts, group.kind
  return function(...)
    recorder.reset()
    local sender = C.mw_event_key(context).sender
    if
      C.mw_is_coasting(context)
      or not accepts(request.record, context.now, context.id, kind, name, sender)
    then
      return handler(...)
    end
    recorder.write(recorder.call(name, handler, nil, ...), request.states)
  end
end

local function counted(request, handler)
  return function(...)
    request.limit = request.limit - 1
    if request.limit == 0 then loop.end_after_event() end
    return handler(...)
  end
end

--- Runs the phase with each handler replaced by what `wrap` makes of it.
---@param request mw.RunRequest
---@param wrap? fun(request: table, handler: function, group: table, name: string): function
function instrumented.run_with(request, wrap)
  local wrapped = wrap ~= nil or request.limit ~= nil
  if wrapped or was_wrapped then jit.flush() end
  was_wrapped = wrapped
  if request.bound then C.mw_end_before(context, keys.open(request.bound)) end
  local originals = {}
  for _, group in ipairs(wrapped and groups or {}) do
    for slot, name in ipairs(runtime.event_names) do
      local handler = group[slot]
      if handler then
        originals[#originals + 1] = { group, slot, handler }
        if wrap then handler = wrap(request, handler, group, name) end
        group[slot] = request.limit and counted(request, handler) or handler
      end
    end
  end
  recorder.attach(wrap ~= nil)
  loop.run(request)
  recorder.attach(false)
  for _, original in ipairs(originals) do
    original[1][original[2]] = original[3]
  end
end

---@param request mw.RunRequest
function instrumented.run(request) instrumented.run_with(request, request.record and recorded) end

return instrumented
