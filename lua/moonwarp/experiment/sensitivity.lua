-- Generalized Sensitivity Analysis, as in Rao and Higiro, "Managing Pending Events in Sequential
-- & Parallel Simulations using 3-Tier Heap & 2-Tier-Ladder Queue", section 6. Each case is a
-- success or a failure; a parameter matters as far as its values differ between the two classes.

local analysis = require "moonwarp.experiment.analysis"
local dataset = require "moonwarp.experiment.dataset"
local hash = require "moonwarp.experiment.hash"
local statistics = require "moonwarp.util.statistics"
local tables = require "moonwarp.util.tables"

local sensitivity = {}

local RESAMPLES = 2000

---@class mw.SensitivitySpec
---@field success? fun(point: mw.Row, rows: mw.Row[]): any
---@field measure? string
---@field lower? table<string, any>
---@field higher? table<string, any>
---@field than? table<string, any>

---@class mw.Case
---@field point integer a position in the description's points
---@field success? boolean
---@field problem? string why it is in neither class

--- What is said of a run that is of no use, by its defect.
local WORDS = { failed = "a run failed", [analysis.NO_VALUE] = "a run has no value" }

---@param defect string
---@return string
local function problem_of(defect) return WORDS[defect] or ("a run is " .. defect) end

---@param data mw.Dataset
---@param point mw.Point
---@param column string
---@return number? mean
---@return string? problem
local function mean_of(data, point, column)
  local values = {}
  for i, row in ipairs(point.rows) do
    local value, defect = analysis.value(data, row, column)
    if not value then return nil, column .. ": " .. problem_of(assert(defect)) end
    values[i] = value
  end
  return statistics.mean(values)
end

--- The predicate sees a row of means. NaN would make any comparison false without a word, so
--- such values are withheld, and a case whose predicate asks for one is set aside.
---@param data mw.Dataset
---@param point mw.Point
---@param predicate fun(point: mw.Row, rows: mw.Row[]): any
---@return boolean? success
---@return string? problem
local function ask(data, point, predicate)
  local means, withheld = tables.merge(point.values, { metrics = {}, stats = {} }), {}
  local function withhold(owner, key, problem)
    withheld[owner] = withheld[owner] or {}
    withheld[owner][key] = problem
  end
  for _, measure in ipairs(data.measures) do
    local mean, problem = mean_of(data, point, measure.column)
    dataset.set(means, measure, mean)
    local section = measure.section ~= "result" and means[measure.section]
    withhold(means, measure.column, problem)
    if section and measure.field == "" then withhold(section, measure.name, problem) end
    if section and measure.field ~= "" and type(section[measure.name]) == "table" then
      withhold(section[measure.name], measure.field, problem)
    end
  end
  local asked
  for owner, problems in pairs(withheld) do
    setmetatable(owner, { __index = function(_, key) asked = asked or problems[key] end })
  end
  local ok, answer = pcall(predicate, means, point.rows)
  if asked or not ok then return nil, asked or ("success raised: " .. tostring(answer)) end
  return answer and true or false
end

--- A tie is a failure.
---@param data mw.Dataset
---@param column string
---@param point mw.Point
---@param rival mw.Point?
---@return boolean? success
---@return string? problem
local function contest(data, column, point, rival)
  local spec = data.description.sensitivity --[[@as mw.SensitivitySpec]]
  if not rival then return nil, "there is no point to compare it with" end
  local mine, my_problem = mean_of(data, point, column)
  local theirs, their_problem = mean_of(data, rival, column)
  if not (mine and theirs) then return nil, my_problem or their_problem end
  return spec.lower and mine < theirs or spec.higher ~= nil and mine > theirs
end

--- A case is a point if there is a predicate, and else a pair of points that differ only in the
--- two settings compared. The swapped points of a Saltelli design are no independent cases.
---@param data mw.Dataset
---@param predicate? fun(point: mw.Row, rows: mw.Row[]): any
---@return mw.Case[]
function sensitivity.classify(data, predicate)
  local spec = data.description.sensitivity --[[@as mw.SensitivitySpec]]
  local rival_of = spec.than and analysis.counterparts(data, spec.than)
  return tables.map(data.points, function(point, index)
    if point.swapped then return nil end
    local case = { point = index }
    if predicate then
      for _, row in ipairs(point.rows) do
        if row.status ~= "ok" then return { point = index, problem = problem_of(row.status) } end
      end
      case.success, case.problem = ask(data, point, predicate)
    elseif analysis.matches(point, assert(spec.lower or spec.higher)) then
      local column = data.column_of[spec.measure] or spec.measure --[[@as string]]
      ---@cast rival_of -?
      case.success, case.problem = contest(data, column, point, rival_of(point))
    else
      return nil
    end
    return case
  end)
end

--- The columns for whose sake cases were set aside.
---@param cases mw.Case[]
---@return string[]
function sensitivity.wanting_columns(cases)
  local columns = {}
  for _, case in ipairs(cases) do
    local column = case.problem and case.problem:match "^(.*): a run "
    if column then columns[column] = true end
  end
  return tables.sorted_keys(columns)
end

---@class mw.Influence
---@field axis mw.Axis
---@field d number
---@field low number
---@field high number
---@field threshold number the ranking's, or more if it has over two values and they have no order
---@field success any[] the axis's values in each class
---@field failure any[]

---@class mw.Ranking
---@field [integer] mw.Influence the strongest first; none if a class is empty
---@field successes integer
---@field failures integer
---@field left_out table<string, integer> cases by problem
---@field threshold? number what d stays under, at the confidence, for a parameter with no effect

---@param description mw.Study
---@param cases mw.Case[]
---@return mw.Ranking
function sensitivity.rank(description, cases)
  local classes, ranking = { [true] = {}, [false] = {} }, { left_out = {} }
  for _, case in ipairs(cases) do
    if case.problem then
      local problem = case.problem:gsub("a run is (.*)$", WORDS) -- as release 0.1.0 stored it
      ranking.left_out[problem] = (ranking.left_out[problem] or 0) + 1
    else
      table.insert(classes[case.success], description.points[case.point])
    end
  end
  ranking.successes, ranking.failures = #classes[true], #classes[false]
  if ranking.successes == 0 or ranking.failures == 0 then return ranking end

  local confidence, compared = description.confidence, description.sensitivity.than or {}
  ranking.threshold = statistics.ks_critical(ranking.successes, ranking.failures, confidence)
  for _, axis in ipairs(description.axes) do
    if compared[axis.column] == nil then
      local function value_of(point)
        return axis.numeric and point.values[axis.column] or analysis.key(point, { axis })
      end
      local a, b = tables.map(classes[true], value_of), tables.map(classes[false], value_of)
      local influence = statistics.ks(a, b, {
        confidence = confidence,
        resamples = RESAMPLES,
        random = hash.stream(axis.column),
        unordered = not axis.numeric,
      })
      ranking[#ranking + 1] = tables.merge(influence, { axis = axis, success = a, failure = b })
    end
  end
  table.sort(ranking, function(a, b)
    if a.d ~= b.d then return a.d > b.d end
    return a.axis.column < b.axis.column
  end)
  return ranking
end

return sensitivity
