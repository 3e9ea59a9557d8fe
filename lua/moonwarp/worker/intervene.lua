--- Changes made from outside the model, between phases. One that is refused changes nothing, and
--- the reply is then `{ problem = message }`.
local user_code = require "moonwarp.util.user_code"
local ffi = require "ffi"
local inspect = require "moonwarp.worker.inspect"
local lp = require "moonwarp.worker.lp"
local obstacles = require "moonwarp.worker.obstacles"
local order = require "moonwarp.worker.order"
local runtime = require "moonwarp.worker.runtime"
local transfer = require "moonwarp.protocol.transfer"

local C = require("moonwarp_bindings.kernel").C
local context, codec = runtime.context, runtime.codec

local intervene = {}

local FIRST_STREAM = 2 ^ 51 -- far from those of LPs and topologies
local stream = ffi.new "mw_random"

--- `values` are the event's name and payload, packed; `instant` is whether the delay is nothing.
---@param request { to: integer, delay: number, sequence: integer, instant: true?, values: string }
---@return { problem: string }?
function intervene.send(request)
  if request.instant then C.mw_reopen_instant(context) end
  if not C.mw_owns(context, request.to) then return nil end
  local values = transfer.unpack(request.values)
  C.mw_begin_outside(context, request.sequence)
  local ok, problem = pcall(lp.send, lp, request.to, request.delay, unpack(values, 1, values.n))
  C.mw_end_outside(context)
  return not ok and { problem = (problem:gsub("^lp:send: ", "")) } or nil
end

local function assign(state, changes, flat)
  for field, value in order.pairs(changes) do
    if flat and type(value) == "table" and type(state[field]) == "cdata" then
      assign(state[field], value)
    else
      state[field] = value
    end
  end
end

local function edit(state, flat, changes)
  if type(changes) == "function" then
    changes(state)
  else
    assign(state, changes, flat)
  end
  local obstacle = not flat and obstacles.in_state(state)
  if obstacle then error(obstacle, 0) end
end

--- `changes` is a table or a function, packed.
---@param request { id: integer, flat: number, sequence: integer, changes: string }
---@return { problem: string }?
function intervene.set(request)
  local id = request.id
  local state, flat = inspect.find_state(request)
  local saved = flat and ffi.string(state, flat.size) or codec.encode(true, state)
  if not saved then return { problem = obstacles.in_state(state) } end
  -- The stream in focus is that of whichever LP this worker ran last, and must not be drawn from.
  C.mw_random_seed(stream, runtime.seed, FIRST_STREAM + request.sequence)
  context.random, context.id = stream, id
  local ok, problem = user_code.call(
    edit,
    function() end,
    state,
    flat,
    transfer.unpack(request.changes)
  )
  if ok then
    C.mw_state_changed(context, id)
  elseif flat then
    ffi.copy(state, saved, flat.size)
  else
    runtime.states[id] = codec.decode(saved)
  end
  return not ok and { problem = problem } or nil
end

return intervene
