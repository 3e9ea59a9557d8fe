-- Adds replications to each point until the interval of one measure is narrow enough.
--
-- A point is judged at fixed numbers of replications, on just those runs. Its last number thus
-- depends on neither the jobs nor what else the store holds, and a tighter aim never needs fewer.

local analysis = require "moonwarp.experiment.analysis"
local dataset = require "moonwarp.experiment.dataset"
local errors = require "moonwarp.util.errors"
local numbering = require "moonwarp.experiment.numbering"
local tables = require "moonwarp.util.tables"

local precision = {}

--- Fewer values agree by luck too often, and stopping on those makes intervals miss the mean.
local FEWEST = 10
local GROWTH, DEFAULT_MOST = 1.25, 1000

---@class mw.Precision
---@field measure string
---@field relative? number the interval's half-width as a share of the mean
---@field absolute? number its half-width
---@field most? integer replications at a point

---@param experiment mw.Experiment
---@param room integer the replications that each point may have within the limit on runs
---@return mw.Precision complete
---@return integer replications to start with
function precision.plan(experiment, room)
  local least = math.max(experiment.replications, 2) --[[@as integer]]
  local most = experiment.precision.most or math.max(math.min(DEFAULT_MOST, room), least)
  if most > room then
    errors.usage(
      "precision: the limit on runs allows %d replications of each point, not %d",
      room,
      most
    )
  end
  return tables.merge(experiment.precision, { most = most }),
    math.min(math.max(least, FEWEST), most)
end

--- The half-width that the interval may have.
---@param spec mw.Precision
---@param mean number
---@return number
function precision.aim(spec, mean) return spec.absolute or spec.relative * math.abs(mean) end

---@param spec mw.Precision
---@param summary mw.Estimate
---@return boolean
function precision.is_reached(spec, summary)
  return summary.n >= math.min(FEWEST, spec.most)
    and summary.high - summary.mean <= precision.aim(spec, summary.mean)
end

--- How many replications a point should have next, if more. One whose runs give no interval at all,
--- as when they fail, is given up.
---@param spec mw.Precision
---@param summary mw.Estimate
---@param replications integer so far
---@return integer?
function precision.next_count(spec, summary, replications)
  if replications >= spec.most or summary.n < 2 or precision.is_reached(spec, summary) then
    return nil
  end
  return math.min(math.ceil(replications * GROWTH), spec.most)
end

--- Judges points whose runs are all stored, and raises the `replications` of those that need more.
---@param store mw.Store
---@param description mw.Study
---@param points mw.Point[] some of the description's
---@return mw.Point[] raised
function precision.extend(store, description, points)
  local data = dataset.read(store, tables.merge(description, { points = points }))
  local column = data.column_of[description.precision.measure]
  return tables.map(column and points or {}, function(point, i)
    local summary = analysis.mean(data, data.points[i], column)
    local so_far = numbering.replications(description, point)
    local count = precision.next_count(description.precision, summary, so_far)
    point.replications = count or point.replications
    return count and point
  end)
end

--- The points whose intervals are not narrow enough.
---@param data mw.Dataset
---@return mw.PointSummary[]
function precision.shortfalls(data)
  local spec = data.description.precision
  ---@cast spec -?
  return tables.map(
    analysis.means(data, data.column_of[spec.measure]),
    function(summary) return not precision.is_reached(spec, summary) and summary or nil end
  )
end

return precision
