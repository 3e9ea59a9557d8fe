--- Turns the kernel's statuses into errors for the modeller.
local errors = require "moonwarp.util.errors"
local runtime = require "moonwarp.worker.runtime"

local C = require("moonwarp_bindings.kernel").C
local show = errors.show

local status = {}

local messages = {
  [C.MW_NO_MEMORY] = "out of memory",
  [C.MW_TOO_LARGE] = "a payload, a state or a line of output can hold at most 1 GiB",
  [C.MW_FINISHING] = "finish cannot send events or stop the run",
  [C.MW_FAILED] = "lp can be used only inside a handler",
}

--- Raises unless `code` is MW_OK.
---@param code integer
function status.check(code)
  if code ~= 0 then error(messages[code] or ("the kernel refused with status " .. code), 0) end
end

local function send_problem(code, to, delay, name)
  if type(to) ~= "number" or to % 1 ~= 0 or to < 1 or to > runtime.lps then
    return ("the destination must be an LP id from 1 to %d, not %s"):format(runtime.lps, show(to))
  end
  if type(delay) ~= "number" or delay ~= delay or delay < 0 then
    return "the delay must be a number of at least 0, not " .. show(delay)
  end
  local group = runtime.group_of(to)
  local handlers = group.spec.on or {}
  if
    type(name) ~= "string"
    or not (handlers[name] or code == C.MW_TOO_DEEP or code == C.MW_FINISHING)
  then
    local hint = errors.suggest(name, handlers)
    return ("%s (LP %d) has no handler for the event %s%s"):format(group.kind, to, show(name), hint)
  end
  if code == C.MW_TOO_DEEP then
    return ("time is stuck: '%s' to %s LP %d follows %d events without delay"):format(
      name,
      group.kind,
      to,
      C.MW_MAX_DEPTH
    )
  end
  return messages[code]
end

--- Raises for a send that was refused, by the kernel with `code` or before it got there.
---@param method string
---@param code? integer
---@param to any
---@param delay any
---@param name any
function status.refuse_send(method, code, to, delay, name)
  error(("lp:%s: %s"):format(method, send_problem(code, to, delay, name)), 0)
end

return status
