--- Holds a model to the lookahead that it declares. Other models never load this.
local errors = require "moonwarp.util.errors"
local runtime = require "moonwarp.worker.runtime"

local context, type = runtime.context, type
local unchecked = runtime.methods.send

local BROKEN = "lp:send: the delay to LP %s is %s, less than the model's lookahead of %s"

--- Call before each setup.
---@param least number
return function(least)
  local function checked(self, to, delay, ...)
    local is_short = type(delay) == "number" and delay < least and delay >= 0
    -- A send from outside the model has the sender 0, and comes between two runs.
    if is_short and to ~= context.id and context.id > 0 then
      error(BROKEN:format(errors.show(to), errors.show(delay), errors.show(least)), 0)
    end
    return unchecked(self, to, delay, ...)
  end
  runtime.methods.send = least > 0 and checked or unchecked
end
