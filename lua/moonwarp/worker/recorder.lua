--- Calls a handler and writes down what it did, as output, which the kernel commits and merges in
--- event order like any other.
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"
local runtime = require "moonwarp.worker.runtime"
local copies = require "moonwarp.worker.copies"
local status = require "moonwarp.worker.status"
local transfer = require "moonwarp.protocol.transfer"

local C = require("moonwarp_bindings.kernel").C
local context, methods = runtime.context, runtime.methods
local write = native.codec({}, {}, require("moonwarp_bindings.kernel").address(context)).write

local recorder = {}

local RECORDS = require("moonwarp.protocol.channels").RECORDS
local ACTIONS = { "send", "after", "cancel", "stop", "count", "observe", "level", "emit" }

--- The actions of the handler that is being recorded, and those that it is to take as done.
local actions, earlier

local function copy_values(...)
  local values = { n = select("#", ...), ... }
  for i = 1, values.n do
    local kind = type(values[i])
    if kind ~= "number" and kind ~= "string" then return copies.copy(values) end
  end
  return values
end

local real, recording = {}, {}
recorder.methods = recording -- where a process that waits with one in hand finds it again
recorder.real = real
for _, name in ipairs(ACTIONS) do
  local function record(self, ...)
    local list = actions
    local result
    if list and earlier then
      result = (earlier[#list + 1] or {}).result
    else
      result = real[name](self, ...)
    end
    if list then list[#list + 1] = { method = name, values = copy_values(...), result = result } end
    if result ~= nil then return result end
  end
  real[name], recording[name] = methods[name], record
end

local on_attach ---@type function?

--- Has a function called whenever the recording methods have been put in, to wrap them further.
---@param f function
function recorder.after_attaching(f) on_attach = f end

--- Replaces the methods of `lp` that act, or puts them back. Compiled code takes them for
--- constants, so none may be run that was compiled with the others.
---@param on boolean
function recorder.attach(on)
  for name, method in runtime.next, on and recording or real do
    methods[name] = method
  end
  if on and on_attach then on_attach() end
end

--- Stops recording, which a handler that raised has left on.
function recorder.reset() actions = nil end

--- Calls `handler(lp, state, ...)` for the step in focus.
---@param name string the event's
---@param handler function
---@param first? mw.Event an earlier call for this step: no action is then taken a second time
---@param lp mw.LP
---@param state table|ffi.cdata*
---@return mw.Event
function recorder.call(name, handler, first, lp, state, ...)
  local group, key = runtime.groups[context.group + 1], C.mw_event_key(context)
  local values, before, taken = copy_values(...), copies.state(group, state), {}
  actions, earlier = taken, first and first.actions
  handler(lp, state, ...)
  actions = nil
  local after = copies.state(group, state)
  return {
    key = keys.of(key),
    time = context.now,
    lp = context.id,
    kind = group.kind,
    name = name,
    sender = key.sender,
    values = values,
    changes = copies.changes(before, after),
    actions = taken,
    state = after,
  }
end

--- Equal events give equal bytes.
---@param event mw.Event
---@param with_state? boolean
function recorder.write(event, with_state)
  if not with_state then
    event.state = nil
  elseif copies.had_metatables(event.state) then
    -- The slower way, by which `sim:state` keeps methods.
    event.state, event.packed_state = nil, transfer.pack(runtime.states[context.id], true)
  end
  status.check(write(RECORDS, event))
end

return recorder
