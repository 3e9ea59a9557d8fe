--- Remembers that Ctrl-C ended a run, so that it can end a script's loop of runs too.
local errors = require "moonwarp.util.errors"

local interruption = {}

--- Whether a simulation's method is under way, which sees to a first Ctrl-C itself, even while it
--- calls a function of the user's.
interruption.deferred = false

-- Exit statuses. The second is EX_TEMPFAIL, by which a job's script knows to try again.
local AFTER_CTRL_C, SAVED_AFTER_SIGTERM = errors.INTERRUPTED, 75

local happened, final, status = false, false, AFTER_CTRL_C

--- Makes any run after an interrupted one raise.
function interruption.make_final() final = true end

--- Call before a run.
function interruption.check()
  if happened and final then errors.raise(status, "interrupted") end
end

--- Call after a run.
---@param interrupted boolean
---@param terminated? boolean whether by SIGTERM, with a snapshot saved
function interruption.note(interrupted, terminated)
  happened, status = interrupted, terminated and SAVED_AFTER_SIGTERM or AFTER_CTRL_C
end

--- The exit status that tells how the latest run was interrupted; nil if it was not.
---@return integer?
function interruption.status() return happened and status or nil end

return interruption
