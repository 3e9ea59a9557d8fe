--- Events as a user gets them, and as text: brief for a terminal, and exact for a trace file.
local pretty = require "moonwarp.util.pretty"

---@class mw.Action a call of one of the methods of `lp` that have an effect
---@field method string
---@field values { n: integer, [integer]: any }
---@field result? any

---@class mw.Event
---@field time number
---@field lp integer
---@field kind string
---@field name string
---@field sender integer 0 for an event from `sim:send`
---@field values { n: integer, [integer]: any }
---@field timer? boolean of a pending event: whether it came from `lp:after`
---@field changes? mw.Change[] this and the next two once it has been handled
---@field actions? mw.Action[]
---@field state? table a copy of the LP's state after it
---@field key? string as a worker sends it, until `adopt` takes it off
---@field packed_state? string likewise, in place of a state that has metatables
---@field hook? string under `moonwarp check`: "init" or "finish", for a step that is no event
---@field stream? string under `moonwarp check`: the LP's random stream after the step

local events = {}

events.TRACE_HEADING =
  "# moonwarp trace 1\ntime\tlp\tkind\tevent\tsender\tvalues\tchanges\tactions\n"

local BRIEF, MOST_DETAILS = { items = 8, depth = 3, digits = 6 }, 12

--- Values as they would stand in a call.
---@param values { n: integer, [integer]: any }
---@param limits? mw.PrettyLimits
---@return string
function events.arguments(values, limits)
  local words = {}
  for i = 1, values.n do
    words[i] = pretty.line(values[i], limits)
  end
  return table.concat(words, ", ")
end

---@param action mw.Action
---@param limits? mw.PrettyLimits
---@return string
function events.action(action, limits)
  local call = ("lp:%s(%s)"):format(action.method, events.arguments(action.values, limits))
  return action.result == nil and call or call .. " -> " .. pretty.line(action.result)
end

local function describe_change(change, limits)
  return ("%s: %s -> %s"):format(
    change.path,
    pretty.line(change.old, limits),
    pretty.line(change.new, limits)
  )
end

local function describe_all(list, describe_one, limits, most)
  local lines = {}
  for i = 1, math.min(#list, most or #list) do
    lines[i] = describe_one(list[i], limits)
  end
  if #list > #lines then lines[#lines + 1] = ("... and %d more"):format(#list - #lines) end
  return lines
end

local function describe(event)
  local origin = event.timer and "a timer"
    or event.sender == 0 and "from outside"
    or event.sender == event.lp and "from itself"
    or "from " .. event.sender
  local lines = {
    ("time %s  %s %d  %s(%s)  %s"):format(
      pretty.number(event.time, BRIEF.digits),
      event.kind,
      event.lp,
      event.name,
      events.arguments(event.values, BRIEF),
      origin
    ),
  }
  for _, details in ipairs {
    describe_all(event.changes or {}, describe_change, BRIEF, MOST_DETAILS),
    describe_all(event.actions or {}, events.action, BRIEF, MOST_DETAILS),
  } do
    lines[#lines + 1] = details[1] and table.concat(details, "\n    ")
  end
  return table.concat(lines, "\n    ")
end

local event_meta = { __tostring = describe }

--- Makes an event from a worker printable, and takes its key off.
---@param event table
---@return mw.Event, string key
function events.adopt(event)
  local key = event.key
  event.key = nil
  if event.packed_state then
    event.state = require("moonwarp.protocol.transfer").unpack(event.packed_state)
    event.packed_state = nil
  end
  return setmetatable(event, event_meta), key
end

--- Makes a list of events printable.
---@param list mw.Event[]
---@param footnote? string
---@return mw.Event[]
function events.list(list, footnote)
  return setmetatable(list, {
    __tostring = function()
      local lines = describe_all(list, describe)
      lines[#lines + 1] = footnote
      return table.concat(lines, "\n")
    end,
  })
end

local function cell(name) return name:find '[%c"]' and pretty.line(name) or name end

--- The event's line in a trace file.
---@param event mw.Event
---@return string
function events.trace_line(event)
  return table.concat({
    pretty.number(event.time),
    event.lp,
    cell(event.kind),
    cell(event.name),
    event.sender,
    events.arguments(event.values),
    table.concat(describe_all(event.changes, describe_change), "; "),
    table.concat(describe_all(event.actions, events.action), "; "),
  }, "\t") .. "\n"
end

return events
