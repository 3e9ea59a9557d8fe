--- The worker's loops. Lua asks the kernel for each step and calls the handler itself, so the JIT
--- compiles the loop, the handler and its calls to the kernel into one trace.
local user_code = require "moonwarp.util.user_code"
local deep_copy = require "moonwarp.worker.deep_copy"
local dispatch = require "moonwarp.worker.dispatch"
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local loop_trace = require "moonwarp.worker.loop_trace"
local lp = require "moonwarp.worker.lp"
local obstacles = require "moonwarp.worker.obstacles"
local payloads = require "moonwarp.worker.payloads"
local runtime = require "moonwarp.worker.runtime"
local aliasing = require "moonwarp.worker.aliasing"
local status = require "moonwarp.worker.status"

local C = require("moonwarp_bindings.kernel").C
local context, codec, groups, states =
  runtime.context, runtime.codec, runtime.groups, runtime.states
local cast, next, select, type = ffi.cast, runtime.next, select, type
local locate, received = codec.locate, codec.received
local end_packing = require("moonwarp_bindings.native").end_packing
local getmetatable = debug.getmetatable

local loop = {}

local MOST_RESERVED = 2 ^ 22

---@return any # it raises instead
local function refuse_state(state) error(obstacles.in_state(state), 0) end

-- In place of a count of values: the payload must be decoded, or the step is not an event.
local ENCODED, SAVE, RESTORE, WEIGH, DONE = -1, -2, -3, -4, -5

local collectgarbage = collectgarbage

local function weigh()
  if context.count == 1 then collectgarbage() end
  C.mw_weigh(context, collectgarbage "count" * 1024)
end

--- The LPs of other workers whose state a scheduler has brought here during this phase.
local migrated = {}

local find_handler
local mw_next, EVENT = C.mw_next, C.MW_EVENT

--- Takes the next step, and returns a count, the handler, the state (or the LP's id) and the
--- numbers. It is apart from the loop, so that its use of the FFI is compiled even when a handler
--- keeps the loop itself interpreted.
local function fetch()
  local step = mw_next(context)
  if step ~= EVENT then
    if step == C.MW_WEIGH then return WEIGH end
    return step == C.MW_SAVE and SAVE or step == C.MW_RESTORE and RESTORE or DONE, nil, context.id
  end
  local count = context.count
  local handler, state = find_handler()
  if count == 0 then return 0, handler, state end
  if count < 0 then return ENCODED, handler, state end
  local numbers = context.numbers
  if count == 1 then return 1, handler, state, numbers[0] end
  if count == 2 then return 2, handler, state, numbers[0], numbers[1] end
  if count == 3 then return 3, handler, state, numbers[0], numbers[1], numbers[2] end
  return 4, handler, state, numbers[0], numbers[1], numbers[2], numbers[3]
end

--- Makes the event loop. Its two sources are arguments so that they can be timed.
local function make_loop(next_step, find_decoder)
  return function()
    while true do
      local count, handler, state, a, b, c, d = next_step()
      local decoder = count == ENCODED and find_decoder() ---@type any
      if count == ENCODED and not decoder then
        count, a, b, c, d = received()
      end
      if count == 0 then
        handler(lp, state)
      elseif count == 1 then
        handler(lp, state, a)
      elseif count == 2 then
        handler(lp, state, a, b)
      elseif count == 3 then
        handler(lp, state, a, b, c)
      elseif count == 4 then
        handler(lp, state, a, b, c, d)
      elseif count == ENCODED then
        handler(lp, state, decoder())
      elseif count > 4 then
        handler(lp, state, select(2, received()))
      elseif count == SAVE then
        status.check(codec.save(states[state]) or refuse_state(states[state]))
      elseif count == RESTORE then
        local _, restored = received()
        if runtime.processes then restored = runtime.processes.unpack(restored) end
        if not states[state] then migrated[#migrated + 1] = state end
        states[state] = restored
        locate(restored)
      elseif count == WEIGH then
        weigh()
      else
        return
      end
    end
  end
end

local handle_events = make_loop(fetch, payloads.decoder)

---@alias mw.StepKind "event"|"state"|"collector"|"done"

--- Has later runs take their steps and decoders through wrappers.
---@param wrap_steps fun(fetch: function, kinds: table<integer, mw.StepKind>): function
---@param wrap_decoders fun(find: function): function
function loop.observe(wrap_steps, wrap_decoders)
  local kinds = { [SAVE] = "state", [RESTORE] = "state", [WEIGH] = "collector", [DONE] = "done" }
  handle_events = make_loop(wrap_steps(fetch, kinds), wrap_decoders(payloads.decoder))
end

--- A function that makes an LP's first state. A flat template becomes a table constructor.
local function make_copier(template)
  local fields = {}
  for key, value in next, template do
    if type(key) ~= "string" or type(value) == "table" or #fields > 200 then
      return function() return deep_copy(template) end
    end
    fields[#fields + 1] = ("[%q] = template[%q]"):format(key, key)
  end
  local source =
    "local template, meta = ... return function() return setmetatable({ %s }, meta) end"
  return assert(loadstring(source:format(table.concat(fields, ", "))))(
    template,
    getmetatable(template)
  )
end

local function next_init()
  local step = C.mw_next(context)
  while step == C.MW_WEIGH do
    weigh()
    step = C.mw_next(context)
  end
  return step == C.MW_INIT
end

local function initialise_lps()
  while next_init() do
    local group = groups[context.group + 1]
    local init = group.spec.init
    if group.reference then
      if init then init(lp, cast(group.reference, context.state)) end
    else
      group.copier = group.copier or make_copier(group.spec.state or {})
      local state = group.copier()
      states[context.id] = state
      locate(state)
      if init then init(lp, state) end
      if group.spec.process then lp:spawn(group.spec.process, state) end
    end
  end
end

--- Only Time Warp saves states, so every engine checks here that it could, to fail alike.
local function finish_lps(final)
  while C.mw_next(context) == C.MW_FINISH do
    local group, id = groups[context.group + 1], context.id
    local finish = group.spec.finish
    if not group.reference then aliasing.verify(id, states[id]) end
    if group.reference then
      if finish then finish(lp, cast(group.reference, context.state)) end
    elseif final or not finish then
      if not codec.can_save(states[id]) then refuse_state(states[id]) end
      if finish then finish(lp, states[id]) end
    else
      local saved = codec.encode(true, states[id]) or refuse_state(states[id])
      finish(lp, states[id])
      states[id] = codec.decode(saved)
    end
  end
end

--- Runs a loop to the end of the phase. A step that raises is reported to the kernel, which decides
--- whether it counts.
local function run_phase(body, hook, ...)
  local function running_handler()
    local process = runtime.processes and runtime.processes.running_function()
    if process then return process end
    local group = groups[context.group + 1]
    return group.spec[hook] or (group.spec.on or {})[runtime.event_names[context.event + 1]]
  end
  while true do
    local ok, message = user_code.call(body, running_handler, ...)
    if ok then return end
    if runtime.processes then runtime.processes.abandon() end
    local kind, event = groups[context.group + 1].kind, runtime.event_names[context.event + 1]
    local where = ("%s (%s)"):format(
      message,
      errors.place(kind, context.id, context.now, hook, event)
    )
    C.mw_fail(context, (where:gsub("%z", "\\0")))
  end
end

--- A worker's ids need not start at 1, so without this `states` would be a hash table.
local function reserve_states()
  local last = 0
  for _, group in ipairs(groups) do
    if not group.reference then last = group.first + group.count - 1 end
  end
  if last > MOST_RESERVED then return end
  for _, value in ipairs { true, false } do
    for id = 1, last do
      states[id] = value or nil --[[@as any]]
    end
  end
end

function loop.init()
  reserve_states()
  run_phase(initialise_lps, "init")
  aliasing.remember()
end

---@param request? { reach_end?: boolean } whether the clock goes on when the events run out
function loop.run(request)
  if request and request.reach_end then C.mw_reach_end(context) end
  end_packing()
  find_handler = dispatch.current()
  loop_trace.drop_if_ending(handle_events)
  run_phase(handle_events)
  for i = #migrated, 1, -1 do
    states[migrated[i]], migrated[i] = nil, nil
  end
end

--- Ends the run phase after the event in focus.
function loop.end_after_event()
  local keys = require "moonwarp.protocol.keys"
  C.mw_end_before(context, keys.open(keys.after(keys.of(C.mw_event_key(context)))))
end

---@param request { final: boolean } whether the simulation will be closed next
function loop.finish(request)
  aliasing.survey()
  run_phase(finish_lps, "finish", request.final)
end

return loop
