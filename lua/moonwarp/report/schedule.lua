--- The virtual times at which a run is read for its report. They depend only on the model's size,
--- its end time and its committed events, and so not on the engine.
---
--- A time is a *position* times a round unit. A run may end at any time, so readings keep a spacing
--- in proportion to the position, and a power of two: those kept at any end are evenly spaced.
local power_of_ten = require("moonwarp.report.scale").power_of_ten

---@class mw.Cadence how often one kind of reading is made
---@field most integer of the readings that are kept
---@field cost number of a reading, in visits to an LP

---@class mw.ReadingSchedule
---@field position number of the next reading
---@field private digit integer the unit is this times 10 to the power of `exponent`
---@field private exponent integer
---@field private last? number the position of the end time
---@field private octave number the power of two that the position has reached
---@field private events_at number[] the events at the start of the octave before, and of this one
---@field private recent number events, in the busier of those two octaves
local Schedule = {}
Schedule.__index = Schedule

local FIRST_POSITION, INTERVALS = 2 ^ -30, 150
-- Visits that may be spent in each octave whatever its events, and over a run to its end time.
local FREE_VISITS, RUN_VISITS = 3e5, 5e6
local FEWEST_AN_OCTAVE, FEWEST_A_RUN = 4, 24
-- With an end time, early octaves serve only a run that stops far short of it.
local MOST_AN_EARLY_OCTAVE = 16

local function power_of_two_from(x)
  local fraction, exponent = math.frexp(x)
  return math.ldexp(fraction == 0.5 and 0.5 or 1, exponent)
end

---@param end_time number
---@return mw.ReadingSchedule
function Schedule.new(end_time)
  local self = { position = FIRST_POSITION, digit = 1, exponent = 0, octave = 0, recent = 0 }
  setmetatable(self, Schedule)
  if end_time > 1e-290 and end_time < 1e290 then
    self.exponent = math.floor(math.log10(end_time / INTERVALS))
    for _, digit in ipairs { 1, 2, 5, 10 } do
      self.digit = digit
      if self:time_of(INTERVALS) >= end_time then break end
    end
    self.last = end_time / self:time_of(1)
  end
  return self
end

---@param position number
---@return number
function Schedule:time_of(position)
  if self.exponent < 0 then return position * self.digit / power_of_ten(-self.exponent) end
  return position * self.digit * power_of_ten(self.exponent)
end

--- The spacing of the readings that are kept if the run ends at the present position.
---@param cadence mw.Cadence
---@return number
function Schedule:kept_spacing(cadence) return power_of_two_from(self.position / cadence.most) end

--- The spacing of the readings that are made now.
---@param cadence mw.Cadence
---@return number
function Schedule:spacing(cadence)
  local within = self.last and self.position <= self.last
  local most = within and math.min(MOST_AN_EARLY_OCTAVE, cadence.most / 2) or cadence.most / 2
  local affordable = math.min(self.recent, (FREE_VISITS + self.recent / 2) / cadence.cost)
  local count = math.max(math.min(affordable, most), FEWEST_AN_OCTAVE)
  local spacing = power_of_two_from(self.octave / count)
  if within then
    local in_all = math.max(RUN_VISITS / cadence.cost, FEWEST_A_RUN)
    spacing = math.min(spacing, power_of_two_from(self.last / math.min(in_all, cadence.most)))
  end
  return math.max(spacing, self:kept_spacing(cadence))
end

--- Until something happens after time 0, the model's scale of time is unknown. The position then
--- only doubles, and no reading is worth making.
---@param events integer committed so far
---@return boolean
function Schedule:is_searching(events)
  self.first_events = self.first_events or events
  return events == self.first_events and not (self.last and self.position >= 1)
end

--- Moves on to the next reading, once the run has got to this one.
---@param cadence mw.Cadence the most frequent
---@param events integer committed so far
function Schedule:advance(cadence, events)
  local before = self.events_at or { events, events }
  if self.position >= 2 * self.octave then
    self.octave = power_of_two_from(self.position * (1 + 2 ^ -40)) / 2
    before = { before[2], events }
  end
  self.events_at, self.recent = before, math.max(before[2] - before[1], events - before[2])
  local spacing = self:is_searching(events) and self.octave or self:spacing(cadence)
  self.position = (math.floor(self.position / spacing) + 1) * spacing
end

--- Passes over the readings before a time, at which the run already is.
---@param time number
function Schedule:skip_to(time)
  local position = time / self:time_of(1)
  if position <= self.position then return end
  local spacing = power_of_two_from(position / INTERVALS)
  if self.last and position <= self.last then spacing = 1 end
  self.position = (math.floor(position / spacing) + 1) * spacing
end

return Schedule
