--- Holds a model to the lookahead that it declares. Other models never load this.
local errors = require "moonwarp.util.errors"
local runtime = require "moonwarp.worker.runtime"

local context, type = runtime.context, type

local BROKEN = "lp:send: the delay to LP %s is %s, less than the model's lookahead of %s"

local least = 0

local function check_sends(methods)
  local unchecked = methods.send
  function methods.send(self, to, delay, ...)
    local is_short = type(delay) == "number" and delay < least and delay >= 0
    -- A send from outside the model has the sender 0, and comes between two runs.
    if is_short and to ~= context.id and context.id > 0 then
      error(BROKEN:format(errors.show(to), errors.show(delay), errors.show(least)), 0)
    end
    return unchecked(self, to, delay, ...)
  end
end

-- `lp.send` is wrapped once, as this module loads, since other modules may wrap it in turn. The
-- recorder puts back the methods that it saved when it loaded, so those need the check too.
local recorder = package.loaded["moonwarp.worker.recorder"]
if recorder then check_sends(recorder.real) end
check_sends(runtime.methods)

--- Call before each setup.
---@param lookahead number
return function(lookahead) least = lookahead end
