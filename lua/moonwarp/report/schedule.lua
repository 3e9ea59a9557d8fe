--- The virtual times at which a run is read for its report. They depend only on the model, its end
--- time and its committed events, and so not on the engine.
---
--- A time is a *position* times a round unit. A run may end at any time, so readings keep a spacing
--- in proportion to the position, and a power of two: those kept at any end are evenly spaced.
local power_of_ten = require("moonwarp.report.scale").power_of_ten
local tables = require "moonwarp.util.tables"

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
---@field private handled number the events so far, for each that waits
---@field private latest { events: integer, position: number } at the last reading
---@field private most_pending integer events, at any reading
---@field private is_large? boolean by the events that wait
---@field private goes_on? boolean the run is long or large, and its events are not running out
---@field private is_costly? boolean a reading is, or would be if the model were run in parallel
---@field private may_stop boolean
local Schedule = {}
Schedule.__index = Schedule

local FIRST_POSITION, INTERVALS, FEWER_INTERVALS = 2 ^ -30, 100, 80
-- The visits that an octave may spend: a share of its events, and an allowance for small runs.
local VISITS_AN_EVENT = 0.2
local LEAST_FREE_VISITS, FREE_VISITS_AN_EVENT, MOST_FREE_VISITS = 2e4, 100, 3e5
local EVENTS_A_READING, FEWEST_AN_OCTAVE = 8, 4
-- With an end time, the readings that a run to there has in any case.
local RUN_VISITS, FEWEST_A_RUN = 4e6, 16
-- Each reading costs a parallel run a millisecond or two, so an octave has more than these only if
-- it has many events.
local AN_OCTAVE, EVENTS_A_FURTHER_READING = 32, 1e6
-- An octave of so many events may be ended by Ctrl-C, and gets enough readings for MSER-5.
local LONG_OCTAVE_EVENTS, A_LONG_OCTAVE = 2e5, 8
-- By the events that wait, a small model gains nothing in parallel, and a large one is likely to.
local SMALL_PENDING, LARGE_PENDING = 64, 1e4
-- A short run has few octaves to pay for. A reading of many metrics costs double.
local SHORT_RUN_EVENTS, MANY_METRICS = 1e4, 32
-- Events are running out when so small a share of their most still waits, beyond chance, and they
-- come at under such a share of their mean rate.
local DRAINING, CHANCE_PENDING, SLOWING = 1 / 2, 8, 3 / 4
-- A run is unlikely to end before it has handled a good part of the events that wait. Below the
-- first of these shares an octave has the fewest readings, and below the second only one.
local BEGUN, BARELY_BEGUN = 1 / 2, 1 / 32

local function power_of_two_from(x)
  local fraction, exponent = math.frexp(x)
  return math.ldexp(fraction == 0.5 and 0.5 or 1, exponent)
end

--- The frames or intervals whose position is a multiple of `spacing`.
---@generic T: { position: number }
---@param list T[]
---@param spacing number
---@return T[]
function Schedule.at_multiples(list, spacing)
  return tables.map(list, function(each) return each.position % spacing == 0 and each or nil end)
end

---@param end_time number
---@param may_stop boolean whether the model has a call of `lp:stop`
---@return mw.ReadingSchedule
function Schedule.new(end_time, may_stop)
  local self = setmetatable({ position = FIRST_POSITION, digit = 1, exponent = 0 }, Schedule)
  self.octave, self.recent, self.handled = 0, 0, math.huge
  self.most_pending, self.may_stop, self.latest = 0, may_stop, { events = 0, position = 0 }
  if end_time > 1e-290 and end_time < 1e290 then
    self.exponent = math.floor(math.log10(end_time / INTERVALS))
    for _, digit in ipairs { 1, 2, 4, 5, 10 } do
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

--- Most of an octave's readings serve only a run that ends in it or the next. So it gets fewer
--- where that is unlikely, and the fewer the more they cost.
---@private
---@param within? boolean the end time lies ahead
function Schedule:share(within)
  local share = within and (self.is_large and 1 / 4 or 1 / 2) or 1
  if not self.goes_on then return share end
  if within and self.may_stop then return 1 / 4 end
  return self.is_costly and share / 4 or share / 2
end

--- The spacing of the readings that are made now.
---@param cadence mw.Cadence
---@return number
function Schedule:spacing(cadence)
  local within = self.last and self.position <= self.last
  local share = self:share(within)
  local usual =
    math.max(AN_OCTAVE * share, self.recent >= LONG_OCTAVE_EVENTS and A_LONG_OCTAVE or 0)
  local most = math.min(math.max(usual, self.recent / EVENTS_A_FURTHER_READING), cadence.most / 2)
  local free = math.min(LEAST_FREE_VISITS + FREE_VISITS_AN_EVENT * self.recent, MOST_FREE_VISITS)
  local wanted = self.handled < BEGUN and 0 or math.min(self.recent / EVENTS_A_READING, most)
  if within and self.is_large then free = free * share end
  local affordable = (free + self.recent * VISITS_AN_EVENT) / cadence.cost
  local fewest = self.handled < BARELY_BEGUN and 1 or FEWEST_AN_OCTAVE
  local count = math.min(math.max(wanted, fewest), affordable)
  local spacing = count >= 1 and power_of_two_from(self.octave / count) or math.huge
  if within then
    local intervals = (self.is_large or self.is_costly) and FEWER_INTERVALS or INTERVALS
    local in_all = math.min(math.max(RUN_VISITS / cadence.cost, FEWEST_A_RUN), intervals)
    spacing = math.min(spacing, power_of_two_from(self.last / math.min(in_all, cadence.most)))
  end
  return math.max(spacing, self:kept_spacing(cadence))
end

--- Whether the next reading includes one of this kind.
---@param cadence mw.Cadence
---@return boolean
function Schedule:is_due(cadence) return self.position % self:spacing(cadence) == 0 end

--- Until something happens after time 0, the model's scale of time is unknown. The position then
--- grows fourfold at a time, and no reading is worth making.
---@param events integer committed so far
---@return boolean
function Schedule:is_searching(events)
  self.first_events = self.first_events or events
  return events == self.first_events and not (self.last and self.position >= 1)
end

--- Returns whether the events are running out. A queue's length alone swings too widely to tell.
---@private
function Schedule:note_reading(events, pending)
  local latest = self.latest
  local rate = (events - latest.events) / (self.position - latest.position)
  self.latest = { events = events, position = self.position }
  self.most_pending = math.max(self.most_pending, pending)
  return pending + CHANCE_PENDING < DRAINING * self.most_pending
    and rate < SLOWING * events / self.position
end

--- Moves on to the next reading, once the run has got to this one.
---@param cadence mw.Cadence the most frequent
---@param events integer committed so far
---@param pending integer events
---@param metrics integer that are read
function Schedule:advance(cadence, events, pending, metrics)
  local before = self.events_at or { events, events }
  if self.position >= 2 * self.octave then
    self.octave = power_of_two_from(self.position * (1 + 2 ^ -40)) / 2
    before = { before[2], events }
  end
  local is_draining = self:note_reading(events, pending)
  local is_short, is_small = events < SHORT_RUN_EVENTS, pending < SMALL_PENDING
  self.goes_on = not (is_short and is_small or is_draining)
  self.is_costly = self.is_costly or metrics >= MANY_METRICS or not (is_short or is_small)
  self.events_at, self.recent = before, math.max(before[2] - before[1], events - before[2])
  self.handled, self.is_large = events / math.max(pending, 1), pending >= LARGE_PENDING
  local spacing = math.min(self:spacing(cadence), self.octave)
  if self:is_searching(events) then spacing = self.octave * 4 end
  self.position = (math.floor(self.position / spacing) + 1) * spacing
end

--- Passes over the readings before a time, at which the run already is.
---@param time number
function Schedule:skip_to(time)
  if time <= self:time_of(self.position) then return end
  local position = time / self:time_of(1)
  local spacing = power_of_two_from(position / INTERVALS)
  if self.last and position <= self.last then spacing = 1 end
  self.position = (math.floor(position / spacing) + 1) * spacing
end

return Schedule
