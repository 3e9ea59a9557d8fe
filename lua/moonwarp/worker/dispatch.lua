--- Finds the handler and the state for the event in focus.
local ffi = require "ffi"
local runtime = require "moonwarp.worker.runtime"

local cast, next = ffi.cast, runtime.next
local context, groups, states = runtime.context, runtime.groups, runtime.states

local dispatch = {}

-- A function can have 60 upvalues.
local MOST_CONSTANTS = 50

local function look_up()
  local group = groups[context.group + 1]
  local reference = group.reference
  return group[context.event + 1],
    reference and cast(reference, context.state) or states[context.id]
end

--- Lines that run the one of `cases`, each { value, code }, that `subject` equals. The last is
--- untested.
local function switch(subject, cases)
  local lines = {}
  for i, case in ipairs(cases) do
    local test = i < #cases and ("if %s == %d then"):format(subject, case[1]) or "do"
    lines[i] = ("%s %s end"):format(test, case[2])
  end
  return table.concat(lines, "\n")
end

local function generate()
  local constants, names, by_group = {}, { "cast", "context", "states" }, {}
  local function constant(value)
    constants[#constants + 1] = value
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
  local source = "local %s = ... return function() %s end"
  return source:format(table.concat(names, ", "), switch("context.group", by_group)), constants
end

local latest, latest_source, latest_constants = look_up, nil, {}

local function is_latest(source, constants)
  for i, value in next, constants do
    if not rawequal(value, latest_constants[i]) then return false end
  end
  return source == latest_source
end

--- A function that returns the handler and the state, for the handlers that the groups hold now.
--- For all but large models it is generated, with the handlers as constants, so that the JIT leaves
--- nothing of it but comparisons of the group and the event.
---@return fun(): function, any
function dispatch.current()
  local source, constants = generate()
  if not source then return look_up end
  if not is_latest(source, constants) then
    local chunk = assert(loadstring(source, debug.getinfo(1, "S").source))
    latest, latest_source, latest_constants =
      chunk(cast, context, states, unpack(constants)), source, constants
  end
  return latest
end

return dispatch
