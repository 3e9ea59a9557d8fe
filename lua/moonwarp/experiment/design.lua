-- Turns `vary`, `points` and `design` into the points of an experiment. Ranges are sampled
-- together; lists and listed points are crossed with the samples and with each other.

local errors = require "moonwarp.util.errors"
local hash = require "moonwarp.experiment.hash"
local sobol = require "moonwarp.experiment.sobol"
local tables = require "moonwarp.util.tables"

local design = { MAX_RUNS = 1e6 }

---@class mw.Range
---@field min? number
---@field max? number
---@field log? boolean
---@field integer? boolean
---@field steps? integer makes the range a list of so many values, both ends included
---@field choices? any[]

---@class mw.Factor
---@field name string
---@field values? any[] of a list
---@field range? mw.Range of a sampled range

---@class mw.DesignPoint
---@field values table<string, any>
---@field sample? integer
---@field swapped? integer in a Saltelli design, the range whose value is the next sample's

---@param low number
---@param high number
---@param log boolean?
---@param u number from 0 to 1
---@return number
local function between(low, high, log, u)
  return math.min(log and low * (high / low) ^ u or low + (high - low) * u, high)
end

--- Each whole number or choice gets its own stretch of [0, 1), the last one included.
---@param range mw.Range
---@param u number
---@return any
local function sample_of(range, u)
  if range.choices then return range.choices[math.floor(u * #range.choices) + 1] end
  if not range.integer then return between(range.min, range.max, range.log, u) end
  return math.min(math.floor(between(range.min, range.max + 1, range.log, u)), range.max)
end

---@param count number
local function check_size(count)
  if count > design.MAX_RUNS then
    errors.usage("the experiment has over %d runs, which is the limit", design.MAX_RUNS)
  end
end

--- The decimal that was meant, such as 0.3 for 0.30000000000000004, or 0 for 1e-17. The error of a
--- linear step is in proportion to the range's ends, and that of a logarithmic one to itself.
---@param range mw.Range
---@param x number
---@return number
local function tidy(range, x)
  local scale = range.log and x or math.max(-range.min, range.max)
  for digits = 0, 14 do
    local short = digits == 0 and 0 or tonumber(("%." .. digits .. "g"):format(x))
    ---@cast short -?
    if math.abs(short - x) <= scale * 2 ^ -46 then return short end
  end
  return x
end

---@param range mw.Range
---@return any[]
local function steps_of(range)
  if range.choices then return range.choices end
  local values, steps = { range.min }, range.steps or range.max - range.min + 1
  check_size(steps)
  for step = 1, steps - 1 do
    local x = between(range.min, range.max, range.log, step / (steps - 1))
    x = step == steps - 1 and range.max or range.integer and math.floor(x + 0.5) or tidy(range, x)
    if x ~= values[#values] then values[#values + 1] = x end
  end
  return values
end

--- One draw from each of `count` equal strata of [0, 1), shuffled.
---@param label string
---@param count integer
---@return number[]
local function latin_coordinates(label, count)
  local random, values = hash.stream(label), {}
  for i = 1, count do
    local j = math.floor(random() * i) + 1
    values[i] = values[j]
    values[j] = (i - 1 + random()) / count
  end
  return values
end

--- Saltelli's radial design. Samples come in pairs, A and B, and A is repeated with each range in
--- turn at B's value. The shift keeps the first pairs from being one point twice. More pairs leave
--- the earlier ones as they are.
---@param sampled mw.Factor[]
---@param count integer of pairs
---@return mw.DesignPoint[]
local function saltelli_points(sampled, count)
  if 2 * #sampled > sobol.MAX_DIMENSIONS then
    errors.usage("a Saltelli design takes at most %d ranges", sobol.MAX_DIMENSIONS / 2)
  end
  check_size(count * (#sampled + 2))
  local coordinates, points = {}, {}
  for dimension = 1, 2 * #sampled do
    local shift = hash.stream("shift " .. dimension)()
    coordinates[dimension] = sobol.coordinates(dimension, count, shift)
  end
  for pair = 1, count do
    local a, b = {}, {}
    for i, factor in ipairs(sampled) do
      a[factor.name] = sample_of(factor.range, coordinates[2 * i - 1][pair])
      b[factor.name] = sample_of(factor.range, coordinates[2 * i][pair])
    end
    points[#points + 1] = { values = a, sample = 2 * pair - 1 }
    for i, factor in ipairs(sampled) do
      local values = tables.merge(a, { [factor.name] = b[factor.name] })
      points[#points + 1] = { values = values, sample = 2 * pair - 1, swapped = i }
    end
    points[#points + 1] = { values = b, sample = 2 * pair }
  end
  return points
end

---@param experiment mw.Experiment
---@param sampled mw.Factor[]
---@return mw.DesignPoint[]
local function samples_of(experiment, sampled)
  if experiment.design == "grid" then return { { values = {} } } end
  if #sampled == 0 then
    local example = "{ min = 1, max = 9 } or { choices = { ... } }"
    errors.usage("design %s needs a range to sample, such as %s", experiment.design, example)
  elseif experiment.design == "sobol" and #sampled > sobol.MAX_DIMENSIONS then
    errors.usage("a Sobol design takes at most %d ranges", sobol.MAX_DIMENSIONS)
  end
  if experiment.design == "saltelli" then return saltelli_points(sampled, experiment.samples) end
  local points, count = {}, experiment.samples --[[@as integer]]
  check_size(count)
  for i = 1, count do
    points[i] = { values = {}, sample = i }
  end
  for dimension, factor in ipairs(sampled) do
    local coordinates = experiment.design == "sobol" and sobol.coordinates(dimension, count)
      or latin_coordinates(factor.name, count)
    for i, point in ipairs(points) do
      point.values[factor.name] = sample_of(factor.range, coordinates[i])
    end
  end
  return points
end

---@param points mw.DesignPoint[]
---@param settings table<string, any>[]
---@return mw.DesignPoint[]
local function cross(points, settings)
  check_size(#points * #settings)
  local crossed = {}
  for _, point in ipairs(points) do
    for _, setting in ipairs(settings) do
      crossed[#crossed + 1] = tables.merge(point, { values = tables.merge(point.values, setting) })
    end
  end
  return crossed
end

--- Names are taken in alphabetical order, and the last list changes fastest.
---@param experiment mw.Experiment
---@param filter? fun(points: mw.DesignPoint[], factors: mw.Factor[]): mw.DesignPoint[]
---@return mw.DesignPoint[] points
---@return mw.Factor[] factors those sampled, those of `points`, then the lists
function design.points(experiment, filter)
  local factors, lists = {}, {}
  for _, name in ipairs(tables.sorted_keys(experiment.vary)) do
    local spec = experiment.vary[name]
    if tables.is_list(spec) then
      lists[#lists + 1] = { name = name, values = spec }
    elseif spec.steps or experiment.design == "grid" then
      lists[#lists + 1] = { name = name, values = steps_of(spec) }
    else
      factors[#factors + 1] = { name = name, range = spec }
    end
  end

  local points, listed = cross(samples_of(experiment, factors), experiment.points or { {} }), {}
  for _, point in ipairs(experiment.points or {}) do
    listed = tables.merge(listed, point)
  end
  for _, name in ipairs(tables.sorted_keys(listed)) do
    factors[#factors + 1] = { name = name }
  end
  for _, factor in ipairs(lists) do
    factors[#factors + 1] = factor
    points = cross(points, tables.map(factor.values, function(v) return { [factor.name] = v } end))
  end
  if filter then points = filter(points, factors) end
  check_size(#points * experiment.replications)
  return points, factors
end

return design
