--- The course of a run's metrics: what each gained in each interval of virtual time.
local Gains = require "moonwarp.report.gains"
local at_multiples = require("moonwarp.report.schedule").at_multiples
local tables = require "moonwarp.util.tables"

---@class mw.Interval
---@field time number at its end
---@field position? number of that time; see moonwarp.report.schedule
---@field amount table<string, number> by a metric's key, or a name of the engine's counts
---@field weight table<string, number>

---@class mw.Course
---@field start number the time at which the first interval begins
---@field keys string[] of the metrics that are followed
---@field intervals mw.Interval[]
---@field open mw.Interval what has been gained since the last
---@field private gains mw.Gains
local Course = {}
Course.__index = Course

Course.MOST_METRICS = 100

-- Early intervals are joined to the length of the latest, as long as this many remain.
local FEWEST_EVEN = 32

local function empty() return { amount = {}, weight = {} } end

---@return mw.Course
function Course.new()
  local gains = Gains.new(Course.MOST_METRICS)
  local self = { start = 0, gains = gains, keys = gains.keys, intervals = {}, open = empty() }
  return setmetatable(self, Course)
end

--- Takes the workers' totals, and adds what they have gained to the open interval.
---@param replies { totals: mw.TotalsPart }[]
---@param is_baseline? boolean they count from a new origin, so nothing has been gained
function Course:read(replies, is_baseline)
  local interval = not is_baseline and self.open or nil
  self.gains:read(replies, interval)
end

--- Adds to the open interval one of the engine's counts.
---@param name string
---@param gain number
function Course:count(name, gain) self.open.amount[name] = (self.open.amount[name] or 0) + gain end

local function joined(first, second)
  local both = { time = second.time, position = second.position }
  for _, field in ipairs { "amount", "weight" } do
    both[field] = tables.merge(first[field])
    for key, gain in pairs(second[field]) do
      both[field][key] = (both[field][key] or 0) + gain
    end
  end
  return both
end

--- Joins to the next each interval but the last that does not end at a multiple of `spacing`.
local function thinned(intervals, spacing)
  local kept, carried = {}, nil
  for i, interval in ipairs(intervals) do
    carried = carried and joined(carried, interval) or interval
    if i == #intervals or interval.position % spacing == 0 then
      kept[#kept + 1], carried = carried, nil
    end
  end
  return kept
end

--- Ends the open interval.
---@param time number
---@param position number
---@param spacing number of the intervals to keep
function Course:close(time, position, spacing)
  local last = self.open
  last.time, last.position = time, position
  self.intervals[#self.intervals + 1], self.open = last, empty()
  if spacing ~= self.spacing then
    self.intervals, self.spacing = thinned(self.intervals, spacing), spacing
  end
end

--- The intervals of a run that ends at `time`. A short last one is joined to the one before.
---@param time number
---@return mw.Interval[]
function Course:until_time(time)
  local list, spacing = self.intervals, self.spacing or 1
  if list[2] then
    local latest = list[#list].position - list[#list - 1].position
    while spacing * 2 <= latest and #at_multiples(list, spacing * 2) >= FEWEST_EVEN do
      spacing = spacing * 2
    end
  end
  list = thinned(list, spacing)
  local last = tables.merge(self.open, { time = time })
  while list[1] do
    local from = list[#list - 1] and list[#list - 1].time or self.start
    if time - list[#list].time >= (list[#list].time - from) / 2 then break end
    last = joined(table.remove(list), last)
  end
  list[#list + 1] = time > self.start and last or nil
  return list
end

return Course
