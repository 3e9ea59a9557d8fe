--- The lookahead that the automatic engine guesses, from the delays that it has seen.

---@class mw.Guess
---@field least_delay? number between workers, lately; nil if that is not known
---@field private seen integer the delays of which that is the least
---@field private density number seconds of work in a unit of virtual time
---@field private least_work number seconds
local Guess = {}
Guess.__index = Guess

--- The seconds of work that make a window worth its GVT round, on threads and on ranks.
local LEAST_WORK, LEAST_WORK_ON_RANKS = 4e-6, 1e-4
--- A window with so many times that work would gain little from being longer.
local AMPLE = 75
--- The guess is at most this share of the least delay.
local MOST_SHARE = 0.95

---@param has_ranks boolean
---@return mw.Guess
function Guess.new(has_ranks)
  local least_work = has_ranks and LEAST_WORK_ON_RANKS or LEAST_WORK
  return setmetatable({ density = 0, seen = 0, least_work = least_work }, Guess)
end

--- The guess lies below the least delay seen, and the further below the fewer delays have been
--- seen. If no event has crossed between workers, it is just long enough for ample work.
---@param declared number
---@return number
function Guess:lookahead(declared)
  local least = self.least_delay or 0
  if least == math.huge then return math.max(declared, self.least_work * AMPLE / self.density) end
  return math.max(declared, least * math.min(1 - 3 / (self.seen + 4), MOST_SHARE))
end

--- Takes up a period. Returns whether windows would hold enough work.
---@param period mw.Period
---@param declared number
---@param remembers boolean whether the delays of earlier periods still count
---@return boolean
function Guess:learn(period, declared, remembers)
  local leg = period.last
  if not remembers then
    self.least_delay, self.seen = nil, 0
  end
  if leg.method == "sequential" then return false end
  self.least_delay = math.min(period.least_delay, self.least_delay or math.huge)
  self.seen = self.seen + period.received
  if period.span > 0 then self.density = period.work / period.span end
  local most = math.max(declared, self.least_delay)
  if most == math.huge or most * self.density >= self.least_work then return true end
  -- Simultaneous events fill a window at any lookahead.
  return leg.method == "conservative"
    and most >= leg.lookahead
    and period.events > period.rounds * 2
    and period.work >= period.rounds * self.least_work
end

return Guess
