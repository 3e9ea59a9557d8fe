--- Consecutive legs of one method, taken together so that they are long enough to be measured.

---@class mw.Period
---@field seconds number with all that had to be done for the legs
---@field running number of those, in their run phases
---@field brief number of those, in legs that a report's readings cut very short
---@field busy number[] the seconds of each worker
---@field work number the seconds that the events would probably take one worker
---@field events integer
---@field received integer of those, from another worker
---@field rounds integer
---@field span number of virtual time
---@field least_delay number between workers
---@field last mw.Leg
local Period = {}
Period.__index = Period

--- The seconds that an event takes longer for being timed, and for Time Warp's history.
local TIMING_SECONDS, HISTORY_SECONDS = 2.5e-8, 4e-8
--- A leg of fewer seconds measures little but the cost of its launch.
local BRIEF = 0.003
--- With more seconds of work in each round, the round itself costs little.
local COARSE = 4e-5

---@return mw.Period
function Period.new()
  local self = { seconds = 0, running = 0, brief = 0, busy = {}, work = 0, events = 0, rounds = 0 }
  self.received, self.span, self.least_delay = 0, 0, math.huge
  return setmetatable(self, Period)
end

--- The seconds that a worker spent on the model itself. Its timed samples and its busy time both
--- err upwards, so this is the less of the two.
local function work_of(worker, history)
  local sampled = worker.events * math.max(worker.cost - TIMING_SECONDS - history, worker.cost / 3)
  return math.min(sampled, math.max(worker.busy - worker.events * history, worker.busy / 3))
end

---@param leg mw.Leg
function Period:add(leg)
  local history = leg.method == "timewarp" and HISTORY_SECONDS or 0
  for i, worker in ipairs(leg.workers) do
    self.work = self.work + work_of(worker, history)
    self.busy[i] = (self.busy[i] or 0) + worker.busy
  end
  self.events, self.received = self.events + leg.events, self.received + leg.received
  self.least_delay = math.min(self.least_delay, leg.least_delay)
  self.seconds, self.running = self.seconds + leg.seconds, self.running + leg.running
  self.rounds, self.span = self.rounds + leg.rounds, self.span + leg.span
  if leg.ends_at_reading and leg.running < BRIEF then self.brief = self.brief + leg.running end
  self.last = leg
end

--- The least and the most that a worker was busy, and the sum.
---@private
function Period:loads()
  local least, most, sum = math.huge, 0, 0
  for _, seconds in ipairs(self.busy) do
    least, most, sum = math.min(least, seconds), math.max(most, seconds), sum + seconds
  end
  return least, most, sum
end

--- Whether all workers were about as busy.
---@return boolean
function Period:is_even()
  local least, most = self:loads()
  return least > most * 0.8
end

--- The share of the workers' time that went neither to the model nor to an uneven load.
---@return number
function Period:overhead()
  local _, most, busy = self:loads()
  return 1 - self.work / math.max(busy, 1e-9) * most / self.seconds
end

--- The likely speed over that of one worker.
---@return number
function Period:gain()
  local _, _, busy = self:loads()
  -- Between rare rounds a worker does nothing but the model's work, of which samples miss some.
  local is_coarse = self.last.method == "conservative" and busy > self.rounds * COARSE
  local work = is_coarse and busy or self.work
  return work / self.seconds
end

return Period
