--- The snapshot in memory to which a run goes back when a leg overshoots, and through which LPs
--- move. It is renewed so rarely that it takes a small share of the time.
local errors = require "moonwarp.util.errors"
local hidden_state = require "moonwarp.simulation.hidden_state"
local native = require "moonwarp_bindings.native"
local tables = require "moonwarp.util.tables"

---@class mw.Fallback
---@field is_valid boolean running on from it leads to where the simulation is
---@field problem? string why the last one could not be taken
---@field sharing integer the threads of a rank that have LPs
---@field cost? number seconds to take it
---@field private instance mw.Instance
---@field private age number seconds of running since it was taken
---@field private ran number seconds of running in all
---@field private checked_at? number what that was when `is_complete` last looked
---@field lacks_state? boolean the model changes something outside its LPs' states
---@field private files integer[] the descriptor of each worker's part
---@field private count integer of the workers
---@field private is_current? boolean no leg has run since it was taken
local Fallback = {}
Fallback.__index = Fallback

--- Between two renewals the run goes on for at least so many times what one costs: if it is likely
--- to go back, and if not.
local LEAST_IF_LIKELY, LEAST_IF_UNLIKELY = 15, 60
--- The most seconds between renewals. The repeat cannot be interrupted, so it should be short.
local LONGEST = 10
--- The least seconds between two looks for hidden state.
local FIRST_CHECKS = 0.03
--- Its cost until that has been measured: seconds for each LP or pending event, and in any case.
local SECONDS_AN_OBJECT, LEAST_COST = 1e-7, 5e-4

---@param instance mw.Instance
---@return mw.Fallback
function Fallback.new(instance)
  local options = instance.options
  local self = { instance = instance, is_valid = false, age = 0, ran = 0 }
  self.count = options.threads * options.ranks
  self.sharing = options.threads
  return setmetatable(self, Fallback)
end

--- The seconds that taking it is likely to cost.
---@return number
function Fallback:likely_cost()
  local instance = self.instance
  return self.cost
    or LEAST_COST + (instance.shape.lps + instance:progress().pending) * SECONDS_AN_OBJECT
end

--- Call when the LPs have been changed by anything but a run.
function Fallback:forget() self.is_valid = false end

---@param seconds number of running
function Fallback:age_by(seconds)
  self.age, self.ran, self.is_current = self.age + seconds, self.ran + seconds, false
end

--- Whether it would hold all that the model has changed. Once it would not, it never does again.
---@return boolean
function Fallback:is_complete()
  self.lacks_state = self.lacks_state or not hidden_state.is_absent(self.instance)
  self.checked_at = self.ran
  return not self.lacks_state
end

--- The same, but it looks anew only when the run has lasted three times as long.
---@return boolean
function Fallback:seems_complete()
  if not self.checked_at or self.ran > self.checked_at * 3 + FIRST_CHECKS then
    return self:is_complete()
  end
  return not self.lacks_state
end

--- Has the workers write it, unless it is up to date. Returns whether there is now one.
---@return boolean
function Fallback:take()
  if self.is_valid and self.is_current then return true end
  local started = native.seconds()
  local replies = self.instance:send {
    module = "fallback",
    action = "write",
    count = self.count,
    sharing = self.sharing,
    control = { mark = true },
  }
  self.problem = nil
  for _, reply in ipairs(replies) do
    self.problem = self.problem or reply.problem
  end
  self.files = tables.map(replies, function(reply) return reply.file end)
  self.is_valid, self.is_current = not self.problem, true
  -- The first time, much of it goes to loading code.
  self.age, self.cost = 0, (native.seconds() - started) * (self.cost and 1 or 0.5)
  return self.is_valid
end

--- Going back loses half an interval, which is weighed against the cost of taking it (Young, "A
--- First Order Approximation to the Optimum Checkpoint Interval").
---@param risk number the overshoots to be expected in as much time as the run has taken
---@return number seconds of running until it is due
function Fallback:time_left(risk)
  if not self.cost then return 0 end
  local best = risk > 0 and math.sqrt(2 * self.cost * self.ran / risk) or self.ran - self.age
  local least = self.cost * (risk > 0 and LEAST_IF_LIKELY or LEAST_IF_UNLIKELY)
  return math.max(math.min(best, LONGEST), least) - self.age
end

--- Takes it if there is none, or if it is old. Returns whether there is one.
---@param risk number see `time_left`
---@return boolean
function Fallback:renew(risk)
  if self:time_left(risk) <= 0 or not (self.is_valid or self.problem) then return self:take() end
  return self.is_valid
end

--- Takes the simulation back to it.
---@param owners? string other workers for the LPs: a uint32_t for each
function Fallback:restore(owners)
  local instance = self.instance
  local replies = instance:send {
    module = "fallback",
    action = "read",
    count = self.count,
    files = not instance.has_ranks and self.files or nil,
    control = { back = true, owners = owners },
  }
  for _, reply in ipairs(replies) do
    if reply then
      errors.fail(
        "the run could not go back to its snapshot: %s; use --engine timewarp",
        reply.problem
      )
    end
  end
end

return Fallback
