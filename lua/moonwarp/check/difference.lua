--- Says how two records of what should be the same step differ.
local errors = require "moonwarp.util.errors"
local events = require "moonwarp.simulation.events"
local pretty = require "moonwarp.util.pretty"
local tables = require "moonwarp.util.tables"

---@class mw.Difference
---@field subject string such as "state.count is"
---@field expected string
---@field found string

local difference = {}

local EXACT, SHOWN = { items = math.huge, depth = 100 }, { items = 8, depth = 3 }

local function differ(a, b) return pretty.line(a, EXACT) ~= pretty.line(b, EXACT) end

--- The first field at which two values differ, or nil.
---@param path string
---@return mw.Difference?
function difference.of_values(path, a, b)
  if not differ(a, b) then return nil end
  for _ = 1, EXACT.depth do
    if type(a) ~= "table" or type(b) ~= "table" then break end
    local first
    for key in pairs(tables.merge(a, b)) do
      if differ(a[key], b[key]) and (first == nil or pretty.line(key) < pretty.line(first)) then
        first = key
      end
    end
    if first == nil then break end
    path, a, b = pretty.path(path, first), a[first], b[first]
  end
  local expected, found = pretty.line(a, SHOWN), pretty.line(b, SHOWN)
  return { subject = path .. " is", expected = expected, found = found }
end

--- Where a step is, in the form that errors have.
---@param event mw.Event
---@return string
function difference.place(event)
  return errors.place(event.kind, event.lp, event.time, event.hook, event.name)
end

--- A field that only one side changed has on the other the value that it had before.
local function of_changes(a, b)
  local order, values = {}, {}
  for side, changes in ipairs { a, b } do
    for _, change in ipairs(changes) do
      if not values[change.path] then
        order[#order + 1], values[change.path] = change.path, { change.old, change.old }
      end
      values[change.path][side] = change.new
    end
  end
  for _, path in ipairs(order) do
    local found = difference.of_values(path, values[path][1], values[path][2])
    if found then return found end
  end
end

local function of_actions(a, b)
  local function describe(action) return action and events.action(action) or "nothing" end
  for i = 1, math.max(#a, #b) do
    if differ(a[i], b[i]) then
      return { subject = "it calls", expected = describe(a[i]), found = describe(b[i]) }
    end
  end
end

--- Either may be nil, for a run that had ended. `printed` is the step's text.
---@param a? mw.Event|{ printed: string, stream: string }
---@param b? mw.Event|{ printed: string, stream: string }
---@return mw.Difference
function difference.of_steps(a, b)
  if not (a and b) or a.key ~= b.key or a.lp ~= b.lp or a.name ~= b.name then
    local function describe(event) return event and difference.place(event) or "none" end
    return { subject = "the next step is", expected = describe(a), found = describe(b) }
  end
  return of_changes(a.changes, b.changes)
    or of_actions(a.actions, b.actions)
    or difference.of_values("what it prints", a.printed, b.printed)
    or difference.of_values("values", a.values, b.values)
    or a.stream ~= b.stream and {
      subject = "it draws",
      expected = "some random numbers",
      found = "more or fewer",
    }
    or { subject = "its tables are", expected = "shared in one way", found = "in another" }
end

return difference
