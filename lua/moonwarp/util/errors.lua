--- Errors are plain strings. This module remembers what kind the latest one was, so that the
--- command line can choose its exit status.
local number = require "moonwarp.util.number"

local errors = {}

--- The exit status after Ctrl-C.
errors.INTERRUPTED = 130

local latest_message, latest_status

--- Raises with this exit status, or by default that of `fail`.
---@param status? integer
---@param format string
function errors.raise(status, format, ...)
  latest_message, latest_status = format:format(...), status or 1
  error(latest_message, 0)
end

--- Raises for a wrong option, parameter or argument.
---@param format string
function errors.usage(format, ...) errors.raise(2, format, ...) end

--- Raises for a model or a run that failed.
---@param format string
function errors.fail(format, ...) errors.raise(1, format, ...) end

--- Raises for work that Ctrl-C ended with nothing to show.
---@param format string
function errors.interrupt(format, ...) errors.raise(errors.INTERRUPTED, format, ...) end

--- The exit status for a caught error, or nil if this module did not raise it.
---@param message any
---@return integer?
function errors.status(message) return message == latest_message and latest_status or nil end

--- A value as a message shows it, the same in every run.
---@param value any
---@return string
function errors.show(value)
  local kind = type(value)
  if kind == "string" then return "'" .. value .. "'" end
  if kind == "number" then return number.format(value) end
  if kind == "nil" or kind == "boolean" then return tostring(value) end
  return kind == "thread" and "a coroutine" or "a " .. kind
end

--- Where in a run a step is, as every message puts it.
---@param kind string
---@param id integer
---@param time number
---@param hook? string "init" or "finish"
---@param event? string the name, if there is no hook
---@return string
function errors.place(kind, id, time, hook, event)
  local step = hook or ("event '%s'"):format(event)
  return ("%s LP %d, time %s, %s"):format(kind, id, number.format(time), step)
end

--- Edits between two words, counting a swap of neighbours as one.
local function distance(a, b)
  local rows = {}
  for i = 0, #a do
    local row = { [0] = i }
    rows[i] = row
    for j = 1, #b do
      if i == 0 then
        row[j] = j
      else
        local change = a:byte(i) == b:byte(j) and 0 or 1
        row[j] = math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + change)
        if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
          row[j] = math.min(row[j], rows[i - 2][j - 2] + 1)
        end
      end
    end
  end
  return rows[#a][#b]
end

--- The end of a message about an unknown name: the nearest known one, or else all of them.
---@param name any
---@param known table a list of names, or a table keyed by them
---@return string
function errors.suggest(name, known)
  local names = {}
  for key, value in pairs(known) do
    names[#names + 1] = tostring(known[1] ~= nil and value or key)
  end
  if #names == 0 then return "; there are none" end
  table.sort(names)
  local word = type(name) == "string" and name:lower():sub(1, 64) or ""
  local best, least = nil, math.max(1, math.floor(#word / 3)) + 1
  for _, candidate in ipairs(names) do
    local edits = distance(word, candidate:lower())
    if #word > 2 and candidate:find(word, 1, true) then edits = math.min(edits, 1.5) end
    if edits < least then
      best, least = candidate, edits
    end
  end
  if best then return "; did you mean '" .. best .. "'?" end
  return "; choose from " .. table.concat(names, ", ")
end

--- Raises, at the line of the caller's caller, unless `spec` is a table whose fields have these
--- types.
---@param what string
---@param spec any
---@param types table<string, string> a Lua type for each field allowed, or "any"
function errors.check_fields(what, spec, types)
  if type(spec) ~= "table" then
    error(("%s takes a table, not %s"):format(what, errors.show(spec)), 3)
  end
  for field, value in pairs(spec) do
    local wanted = types[field]
    if not wanted then
      error(what .. " has no field " .. errors.show(field) .. errors.suggest(field, types), 3)
    elseif wanted ~= "any" and type(value) ~= wanted then
      error(("%s: %s must be a %s, not %s"):format(what, field, wanted, errors.show(value)), 3)
    end
  end
end

return errors
