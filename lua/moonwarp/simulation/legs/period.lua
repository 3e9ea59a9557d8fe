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

--- What timing an event adds to it, and what Time Warp does.
local TIMING_SECONDS, HISTORY_SECONDS = 2.5e-8, 4e-8
--- Seconds: of a brief leg, and of work in a round beside which the round itself costs little.
local BRIEF, COARSE = 0.003, 4e-5

---@return mw.Period
function Period.new()
  local self = { seconds = 0, running = 0, brief = 0, busy = {}, work = 0, events = 0, rounds = 0 }
  self.received, self.span, self.least_delay = 0, 0, math.huge
  return setmetatable(self, Period)
end

---@param leg mw.Leg
function Period:add(leg)
  local history = leg.method == "timewarp" and HISTORY_SECONDS or 0
  for i, worker in ipairs(leg.workers) do
    local sampled = worker.events
      * math.max(worker.cost - TIMING_SECONDS - history, worker.cost / 3)
    local most = math.max(worker.busy - worker.events * history, worker.busy / 3)
    self.work, self.busy[i] = self.work + math.min(sampled, most), (self.busy[i] or 0) + worker.busy
    self.events, self.received = self.events + worker.events, self.received + worker.received
    self.least_delay = math.min(self.least_delay, worker.least_delay)
  end
  self.seconds, self.running = self.seconds + leg.seconds, self.running + leg.running
  self.rounds, self.span = self.rounds + leg.workers[1].rounds, self.span + leg.span
  if leg.is_read and leg.running < BRIEF then self.brief = self.brief + leg.running end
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
