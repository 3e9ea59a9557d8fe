--- The snapshot in memory to which a run goes back when a leg overshoots, and through which LPs
--- move. It is renewed so rarely that it takes a small share of the time.
local errors = require "moonwarp.util.errors"
local native = require "moonwarp_bindings.native"
local tables = require "moonwarp.util.tables"

---@class mw.Fallback
---@field is_valid boolean running on from it leads to where the simulation is
---@field problem? string why the last one could not be taken
---@field cost? number seconds to take it
---@field private instance mw.Instance
---@field private age number seconds of running since it was taken
---@field private ran number seconds of running in all
---@field private used integer the overshoots so far
---@field private files integer[]
local Fallback = {}
Fallback.__index = Fallback

local RUNNING_PER_SAVING, SECONDS_AN_OBJECT = 40, 1e-7

---@param instance mw.Instance
---@return mw.Fallback
function Fallback.new(instance)
  local options = instance.options
  local self = { instance = instance, is_valid = false, age = 0, ran = 0, used = 0 }
  self.count = options.threads * options.ranks
  self.most_bytes = options.memory_limit and math.floor(options.memory_limit / 4 / options.threads)
  return setmetatable(self, Fallback)
end

--- The seconds that taking it is likely to cost.
---@return number
function Fallback:likely_cost()
  local instance = self.instance
  return self.cost or (instance.shape.lps + instance:progress().pending) * SECONDS_AN_OBJECT
end

function Fallback:forget() self.is_valid = false end

---@param seconds number of running
---@param used boolean whether the run had to go back
function Fallback:age_by(seconds, used)
  self.age, self.ran = self.age + seconds, self.ran + seconds
  self.used, self.is_current = self.used + (used and 1 or 0), false
end

--- Returns whether it could.
---@return boolean
function Fallback:take()
  if self.is_valid and self.is_current then return true end
  local started = native.seconds()
  local replies = self.instance:send {
    module = "fallback",
    action = "write",
    count = self.count,
    most_bytes = self.most_bytes,
    control = { mark = true },
  }
  self.problem = nil
  for _, reply in ipairs(replies) do
    self.problem = self.problem or reply.problem
  end
  self.files = tables.map(replies, function(reply) return reply.file end)
  self.is_valid, self.is_current = not self.problem, true
  self.age, self.cost = 0, native.seconds() - started
  return self.is_valid
end

--- Going back loses half an interval, and a run may well end in a stop. That is weighed against
--- the cost of taking it (Young, "A First Order Approximation to the Optimum Checkpoint Interval"),
--- but a run that has yet to go back spends little.
---@private
function Fallback:interval()
  local best = math.sqrt(2 * self.cost * self.ran / (self.used + 1))
  return math.max(best, self.cost * RUNNING_PER_SAVING / (self.used + 1))
end

--- Takes it if there is none, or if it is old. Returns whether there is one.
---@return boolean
function Fallback:renew()
  local is_due = not self.cost or self.age > self:interval()
  if is_due or not (self.is_valid or self.problem) then return self:take() end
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
    if reply then errors.fail("the run could not go back to its snapshot: %s", reply.problem) end
  end
end

return Fallback
