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
    if type(delay) == "number" and delay < least and delay >= 0 and to ~= context.id then
      error(BROKEN:format(errors.show(to), errors.show(delay), errors.show(least)), 0)
    end
    return unchecked(self, to, delay, ...)
  end
  runtime.methods.send = least > 0 and checked or unchecked
end
