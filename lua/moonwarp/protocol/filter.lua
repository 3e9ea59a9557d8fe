--- Which events a trace or a watch is about. A filter is plain data, so workers apply it too.
local errors = require "moonwarp.util.errors"

---@class mw.Selection every field that is given must match
---@field lp? integer|integer[]
---@field kind? string|string[]
---@field event? string|string[]
---@field sender? integer|integer[]
---@field from? number the earliest time
---@field to? number the latest time
---@field where? fun(event: mw.Event, state: table): any

---@class mw.Filter the first four fields of a selection as sets, and its times
---@field lp? table<integer, true>
---@field kind? table<string, true>
---@field event? table<string, true>
---@field sender? table<integer, true>
---@field from? number
---@field to? number

local filter = {}

local types = {
  lp = "number",
  kind = "string",
  event = "string",
  sender = "number",
  from = "number",
  to = "number",
  where = "function",
}
local takes_list = { lp = true, kind = true, event = true, sender = true }

local function check_known(what, field, value, shape)
  local known = field == "event" and shape.events or {}
  if types[field] == "number" then
    if value % 1 == 0 and value <= shape.lps and value >= (field == "lp" and 1 or 0) then return end
    errors.usage("%s: there is no LP %s; ids run from 1 to %d", what, errors.show(value), shape.lps)
  end
  for i, group in ipairs(field == "kind" and shape.groups or {}) do
    known[i] = group.kind
  end
  for _, name in ipairs(known) do
    if name == value then return end
  end
  errors.usage("%s: there is no %s '%s'%s", what, field, value, errors.suggest(value, known))
end

--- Raises for a selection that is wrong, or that names what the model does not have.
---@param what string the method
---@param selection mw.Selection
---@param shape mw.Shape
---@return mw.Filter
function filter.compile(what, selection, shape)
  local compiled = {}
  compiled.from, compiled.to = selection.from, selection.to
  for field, given in pairs(selection) do
    if not types[field] then
      errors.usage("%s has no filter %s%s", what, errors.show(field), errors.suggest(field, types))
    end
    local set = {}
    for _, value in pairs(takes_list[field] and type(given) == "table" and given or { given }) do
      if type(value) ~= types[field] then
        errors.usage("%s: %s must be a %s, not %s", what, field, types[field], errors.show(value))
      end
      if takes_list[field] then
        check_known(what, field, value, shape)
        set[value] = true
      end
    end
    if takes_list[field] then compiled[field] = set end
  end
  return compiled
end

--- Whether an event matches.
---@param f mw.Filter
---@param time number
---@param lp integer
---@param kind string
---@param name string
---@param sender integer
---@return boolean?
function filter.accepts(f, time, lp, kind, name, sender)
  return time >= (f.from or 0)
    and time <= (f.to or time)
    and (not f.lp or f.lp[lp])
    and (not f.kind or f.kind[kind])
    and (not f.event or f.event[name])
    and (not f.sender or f.sender[sender])
end

return filter
