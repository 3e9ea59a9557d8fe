--- A worker's side of `moonwarp check`: the ordinary phases, with every step written down and, if
--- asked, undone and taken again.
local compiler = require "moonwarp.worker.compiler"
local ffi = require "ffi"
local guards = require "moonwarp.worker.guards"
local loop = require "moonwarp.worker.loop"
local instrumented = require "moonwarp.worker.instrumented"
local hidden_state = require "moonwarp.worker.hidden_state"
local obstacles = require "moonwarp.worker.obstacles"
local recorder = require "moonwarp.worker.recorder"
local runtime = require "moonwarp.worker.runtime"
local streams = require "moonwarp.worker.streams"
local surprises = require "moonwarp.worker.surprises"

local C = require("moonwarp_bindings.kernel").C
local context, codec, groups, states =
  runtime.context, runtime.codec, runtime.groups, runtime.states

---@class mw.CheckMode
---@field interpreted? boolean
---@field plain? boolean nothing is written down, but what the JIT cannot compile is noted
---@field scan? boolean look for changes outside the states
---@field effort? integer Lua instructions after which the run is to end
---@field forget? integer[] undo and replay each event, and put these constants back at each step

local check = {}

local HOOK_PERIOD = 10000
local STREAM_SIZE, VALUES_SCANNED_A_STEP = ffi.sizeof "mw_random", 8

---@type mw.CheckMode
local mode
local hook_running ---@type "init"|"finish"|nil
local scan_cost, scan_credit = 0, 1e5

local function take_step(name, handler, first, lp, state, ...)
  if mode.forget then hidden_state.forget(mode.forget) end
  local event = recorder.call(name, handler, first, lp, state, ...)
  guards.verify()
  event.stream, event.hook = ffi.string(context.random, STREAM_SIZE), hook_running
  recorder.write(event)
  if mode.scan then
    if type(state) == "table" then hidden_state.claim(context.id, state) end
    scan_credit = scan_credit + VALUES_SCANNED_A_STEP
    if scan_credit >= scan_cost then
      scan_credit = scan_credit - scan_cost
      hidden_state.scan()
    end
  end
  return event
end

--- Takes a step, undoes it and takes it again. The state is saved and restored as under Time Warp,
--- so anything that a checkpoint loses shows as a difference too.
local function take_twice(name, handler, flat, lp, state, ...)
  local stream = ffi.string(context.random, STREAM_SIZE)
  local saved = flat and ffi.string(state, flat.size) or codec.encode(true, state)
  if not saved then error(obstacles.in_state(state), 0) end
  local named = {}
  streams.watch(
    function(used, random) named[used] = named[used] or ffi.string(random, STREAM_SIZE) end
  )
  local first = take_step(name, handler, nil, lp, state, ...)
  streams.watch(nil)
  for used, bytes in runtime.next, named do
    ffi.copy(C.mw_named_stream(context, used), bytes, #bytes)
  end
  ffi.copy(context.random, stream, #stream)
  if flat then
    ffi.copy(state, saved, flat.size)
  else
    state = codec.decode(saved)
    states[context.id] = state
  end
  if context.count < 0 then
    take_step(
      name,
      handler,
      first,
      lp,
      state,
      codec.decode(ffi.string(context.bytes, context.size))
    )
  else
    take_step(name, handler, first, lp, state, ...)
  end
end

local effort, events = 0, 0

--- Counting instructions, unlike a clock, gives the same on a busy machine. They vary a little with
--- the layout of tables, so the run ends only at a round number of events.
local function end_if_spent()
  events = events + 1
  if effort < mode.effort or not tostring(events):find "^%d0*$" then return end
  loop.end_after_event()
end

local function wrap_handler(_, handler, group, name)
  return function(...)
    recorder.reset()
    if C.mw_is_coasting(context) then return handler(...) end
    if mode.effort then end_if_spent() end
    if mode.forget then return take_twice(name, handler, group.flat, ...) end
    take_step(name, handler, nil, ...)
  end
end

local function wrap_hooks()
  local wrapped = {}
  for _, group in ipairs(groups) do
    -- Groups may share a spec.
    local spec = group.spec
    for _, name in ipairs(wrapped[spec] and {} or { "init", "finish" }) do
      local hook = spec[name]
      spec[name] = hook and function(...) take_step(name, hook, nil, ...) end
    end
    wrapped[spec] = true
  end
end

local function run_hook(hook, request)
  hook_running = hook
  jit.flush()
  recorder.attach(not mode.plain)
  loop[hook](request)
  hook_running = nil
  recorder.attach(false)
  jit.flush()
end

--- Call before setup.
---@param request { mode: mw.CheckMode }
function check.prepare(request)
  mode = request.mode
  guards.install()
  if mode.interpreted then jit.off() end
  if mode.scan then recorder.after_attaching(surprises.watch) end
end

function check.init()
  guards.end_setup()
  if not mode.plain then wrap_hooks() end
  if mode.scan or mode.forget then scan_cost = hidden_state.remember() end
  if mode.plain then hidden_state.start_watch() end
  run_hook "init"
  if mode.plain then hidden_state.claim_all { thorough = true } end
  if mode.plain then compiler.listen() end
end

---@param request mw.RunRequest
function check.run(request)
  local wrap = not mode.plain and wrap_handler or nil
  if mode.effort then
    debug.sethook(function() effort = effort + HOOK_PERIOD end, "", HOOK_PERIOD)
  end
  instrumented.run_with(request, wrap)
  debug.sethook()
end

---@param request { final: boolean }
function check.finish(request) run_hook("finish", request) end

--- See `hidden_state.changes`.
function check.changes()
  hidden_state.scan()
  return hidden_state.changes()
end

check.uncompiled, check.surprises = compiler.findings, surprises.findings

return check
