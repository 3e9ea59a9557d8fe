--- Remembers that Ctrl-C ended a run, so that it can end a script's loop of runs too.
local errors = require "moonwarp.util.errors"

local interruption = {}

--- Whether a simulation's method is under way, which sees to a first Ctrl-C itself, even while it
--- calls a function of the user's.
interruption.deferred = false

local happened, final = false, false

--- Makes any run after an interrupted one raise.
function interruption.make_final() final = true end

--- Call before a run.
function interruption.check()
  if happened and final then errors.interrupt "interrupted" end
end

--- Call after a run.
---@param interrupted boolean
function interruption.note(interrupted) happened = interrupted end

--- Whether the latest run was interrupted.
---@return boolean
function interruption.happened() return happened end

return interruption
