--- Finds the handler and the state for the event in focus.
local ffi = require "ffi"
local runtime = require "moonwarp.worker.runtime"

local cast, next = ffi.cast, runtime.next
local context, groups, states = runtime.context, runtime.groups, runtime.states

local dispatch = {}

-- A function can have 60 upvalues, and its jumps only so long a reach.
local MOST_UPVALUES, MOST_CONSTANTS = 50, 2000

--- With fewer LPs than this, their states stay in the cache.
local LEAST_PREFETCHED = 100
local SAMPLES = 50

local prefetch = require("moonwarp_bindings.kernel").C.mw_lua_prefetch
local address = require("moonwarp_bindings.native").address_in_place(states)
local list = address and cast("void *", address)

--- Whether most states hold further tables, which the kernel's own prefetching does not reach.
local function are_states_nested()
  local balance, count = 0, 0
  for _, state in next, states do
    count = count + 1
    if count == LEAST_PREFETCHED then return balance > 0 end
    local nested, looked = false, 0
    for _, value in next, state do
      nested, looked = nested or type(value) == "table", looked + 1
      if looked == SAMPLES then break end
    end
    balance = balance + (nested and 1 or -1)
  end
  return false
end
jit.off(are_states_nested)

--- Lines that run the one of `cases`, each { value, code } by rising value, that `subject` equals.
--- The JIT follows tests one at a time, so they halve the cases.
local function switch(subject, cases, first, last)
  first, last = first or 1, last or #cases
  if first >= last then return cases[first] and cases[first][2] or "" end
  local middle = math.floor((first + last) / 2)
  return ("if %s <= %d then\n%s\nelse\n%s\nend"):format(
    subject,
    cases[middle][1],
    switch(subject, cases, first, middle),
    switch(subject, cases, middle + 1, last)
  )
end

local function look_up()
  local group = groups[context.group + 1]
  local reference = group.reference
  return group[context.event + 1],
    reference and cast(reference, context.state) or states[context.id]
end

local function generate()
  local constants, names, by_group =
    {}, { "cast", "context", "states", "prefetch", "list", "more" }, {}
  local function constant(value)
    constants[#constants + 1] = value
    if #constants > MOST_UPVALUES then return ("more[%d]"):format(#constants) end
    names[#names + 1] = "k" .. #constants
    return names[#names]
  end
  for number, group in ipairs(groups) do
    local state = group.reference and ("cast(%s, context.state)"):format(constant(group.reference))
      or "states[context.id]"
    local by_event = {}
    for event in ipairs(runtime.event_names) do
      by_event[#by_event + 1] = group[event]
        and { event - 1, ("return %s, (%s)"):format(constant(group[event]), state) }
    end
    if #constants > MOST_CONSTANTS then return nil end
    by_group[#by_group + 1] = by_event[1] and { number - 1, switch("context.event", by_event) }
  end
  local source = "local %s = ... return function() %s %s end"
  local first = list and are_states_nested() and "prefetch(context, list)" or ""
  return source:format(table.concat(names, ", "), first, switch("context.group", by_group)),
    constants
end

local latest, latest_source, latest_constants = look_up, nil, {}

local function is_latest(source, constants)
  for i, value in next, constants do
    if not rawequal(value, latest_constants[i]) then return false end
  end
  return source == latest_source
end

--- A function that returns the handler and the state, for the handlers that the groups hold now.
--- For all but huge models it is generated, with the handlers as constants, so that the JIT leaves
--- nothing of it but comparisons of the group and the event.
---@return fun(): function, any
function dispatch.current()
  local source, constants = generate()
  if not source then return look_up end
  ---@cast constants -?
  if not is_latest(source, constants) then
    local chunk = assert(loadstring(source, debug.getinfo(1, "S").source))
    latest, latest_source, latest_constants =
      chunk(cast, context, states, prefetch, list, constants, unpack(constants, 1, MOST_UPVALUES)),
      source,
      constants
  end
  return latest
end

return dispatch
