-- The fields of an experiment: their checks and defaults, and loading them from a file.
-- Whatever depends on the model is checked later, by `plan`.

local errors = require "moonwarp.util.errors"
local next = require("moonwarp.util.standard").next
local rules = require "moonwarp.util.rules"
local tables = require "moonwarp.util.tables"

local config = {}

---@class mw.Experiment
---@field model any a model, a file or a bundled name
---@field name? string
---@field params? table<string, any>
---@field options? table<string, any>
---@field vary? table<string, any[]|mw.Range>
---@field points? table<string, any>[]
---@field where? fun(point: table<string, any>): any
---@field design? "grid"|"lhs"|"sobol"|"saltelli"
---@field samples? integer
---@field replications? integer
---@field precision? mw.Precision
---@field seed? integer
---@field warmup? number
---@field timeout? number
---@field timing? boolean
---@field measures? string[]
---@field compare? table<string, any>
---@field minimize? string
---@field maximize? string
---@field subject_to? table<string, { min: number?, max: number? }>
---@field sensitivity? mw.SensitivitySpec
---@field confidence? number
---@field quick? table fields that replace these for a short trial

local BOOLEAN, FINITE, NAMED, TEXT = rules.BOOLEAN, rules.FINITE, rules.NAMED, rules.TEXT
local COUNT = rules.whole_from(1)
local COLUMN = rules.new("a column's name", TEXT.accepts)
local FUNCTION = rules.new("a function", function(value) return type(value) == "function" end)
local POSITIVE = rules.new(
  "a positive number",
  function(value) return FINITE.accepts(value) and value > 0 end
)

local FIELDS = {
  model = rules.new(
    "a model, a file or a bundled model's name",
    function(value) return type(value) == "table" or type(value) == "string" end
  ),
  name = TEXT,
  params = NAMED,
  options = NAMED,
  vary = NAMED,
  points = rules.list("a list of tables of names and values", NAMED),
  where = FUNCTION,
  design = rules.one_of("grid", "lhs", "sobol", "saltelli"),
  samples = COUNT,
  replications = COUNT,
  precision = rules.new(
    'a table such as { measure = "wait.mean", relative = 0.05 }',
    function(value) return value == false or NAMED.accepts(value) end
  ),
  seed = rules.whole_from(0),
  warmup = FINITE,
  timeout = rules.new(
    "a positive number of seconds",
    function(value) return type(value) == "number" and value > 0 end
  ),
  timing = BOOLEAN,
  measures = rules.list("a list of column names", TEXT),
  compare = rules.new(
    'varied names and their baseline, such as { queue = "ladder" }',
    function(value) return NAMED.accepts(value) and next(value) end
  ),
  minimize = COLUMN,
  maximize = COLUMN,
  subject_to = rules.new(
    'columns and their bounds, such as { ["wait.p95"] = { max = 5 } }',
    function(value) return NAMED.accepts(value) and next(value) end
  ),
  sensitivity = NAMED,
  confidence = rules.new(
    "a number between 0 and 1",
    function(value) return type(value) == "number" and value > 0 and value < 1 end
  ),
  quick = NAMED,
}

local RANGE_FIELDS = {
  min = FINITE,
  max = FINITE,
  log = BOOLEAN,
  integer = BOOLEAN,
  steps = rules.whole_from(2),
  choices = rules.list "a list of values",
}

local SENSITIVITY_FIELDS = {
  success = FUNCTION,
  measure = TEXT,
  lower = NAMED,
  higher = NAMED,
  than = NAMED,
}

local PRECISION_FIELDS =
  { measure = COLUMN, relative = POSITIVE, absolute = POSITIVE, most = rules.whole_from(2) }

local SETTINGS = {
  store = TEXT,
  csv = TEXT,
  json = TEXT,
  jobs = COUNT,
  retry = BOOLEAN,
  rerun = COUNT,
  quick = BOOLEAN,
  progress = BOOLEAN,
}

---@param where string
---@param range mw.Range
---@param design string
local function check_range(where, range, design)
  rules.check(where, range, RANGE_FIELDS)
  if range.choices then
    if #tables.sorted_keys(range) > 1 then errors.usage("%s: choices must stand alone", where) end
    return
  end
  if not (range.min and range.max and range.min < range.max) then
    errors.usage("%s needs a min, and a max above it", where)
  elseif range.log and range.min <= 0 then
    errors.usage("%s: a logarithmic range needs a min above 0", where)
  elseif range.integer and (range.min % 1 ~= 0 or range.max % 1 ~= 0) then
    errors.usage("%s: an integer range needs a whole min and max", where)
  elseif design == "grid" and not (range.steps or range.integer and not range.log) then
    errors.usage('%s: give the range steps, or sample it with design = "sobol" or "lhs"', where)
  end
end

---@param spec mw.SensitivitySpec
local function check_sensitivity(spec)
  rules.check("sensitivity", spec, SENSITIVITY_FIELDS)
  local form = table.concat(tables.sorted_keys(spec), " ")
  if form ~= "success" and form ~= "lower measure than" and form ~= "higher measure than" then
    errors.usage "sensitivity takes either success, or measure with lower (or higher) and than"
  end
end

---@param spec mw.Precision
---@param replications integer
local function check_precision(spec, replications)
  rules.check("precision", spec, PRECISION_FIELDS)
  if not spec.measure or (spec.relative == nil) == (spec.absolute == nil) then
    errors.usage "precision takes a measure, and either relative or absolute"
  elseif spec.relative and spec.relative >= 1 then
    errors.usage "precision: relative is a share of the mean below 1, such as 0.05 for 5%%"
  elseif spec.most and spec.most < replications then
    errors.usage("precision: most cannot be under the %d replications", replications)
  end
end

---@param experiment mw.Experiment
local function check_goal(experiment)
  if experiment.minimize and experiment.maximize then
    errors.usage "experiment: give minimize or maximize, not both"
  elseif experiment.subject_to and not (experiment.minimize or experiment.maximize) then
    errors.usage "experiment: subject_to needs minimize or maximize"
  end
  for _, name in ipairs(tables.sorted_keys(experiment.subject_to or {})) do
    local where, bound = "subject_to." .. name, experiment.subject_to[name]
    if not NAMED.accepts(bound) or not next(bound) then
      errors.usage("%s must be a min, a max or both, such as { max = 5 }", where)
    end
    rules.check(where, bound, { min = FINITE, max = FINITE })
    if bound.min and bound.max and bound.min > bound.max then
      errors.usage("%s has a min above its max", where)
    end
  end
end

--- Raises a usage error for anything wrong, and returns a copy with the defaults filled in.
---@param given mw.Experiment
---@return mw.Experiment
function config.check(given)
  rules.check("experiment", given, FIELDS)
  local experiment = tables.merge({
    params = {},
    options = {},
    vary = {},
    design = "grid",
    replications = 1,
    confidence = 0.95,
  }, given)
  if not experiment.model then errors.usage "experiment: model is missing" end
  for _, name in ipairs(tables.sorted_keys(experiment.vary)) do
    local where, values = "vary." .. name, experiment.vary[name]
    if not tables.is_list(values) and not NAMED.accepts(values) then
      errors.usage("%s must be a list of values, or a range such as { min = 1, max = 9 }", where)
    end
    if next(values) == nil then errors.usage("%s has no values", where) end
    if NAMED.accepts(values) then check_range(where, values, experiment.design) end
  end
  if (experiment.design == "grid") ~= (experiment.samples == nil) then
    errors.usage 'experiment: samples and design = "sobol", "lhs" or "saltelli" go together'
  elseif experiment.design == "saltelli" and experiment.samples < 2 then
    errors.usage "experiment: a Saltelli design needs at least 2 samples, and hundreds to be of use"
  end
  if experiment.precision then check_precision(experiment.precision, experiment.replications) end
  check_goal(experiment)
  if experiment.sensitivity then check_sensitivity(experiment.sensitivity) end
  if experiment.quick then rules.check("quick", experiment.quick, FIELDS) end
  return experiment
end

---@param settings mw.SweepSettings
function config.check_settings(settings)
  rules.check("sweep", settings, SETTINGS)
  for name in pairs(settings.rerun and settings or {}) do
    if name ~= "rerun" and name ~= "quick" then
      errors.usage("rerun repeats one run and keeps nothing, so it cannot go with %s", name)
    end
  end
end

--- The experiment at its quick size: `params`, `options` and `vary` change name by name.
---@param experiment mw.Experiment
---@return mw.Experiment
function config.quick(experiment)
  if not experiment.quick then errors.usage "this experiment has no field named quick" end
  local quick = tables.merge(experiment, experiment.quick)
  for _, field in ipairs { "params", "options", "vary" } do
    quick[field] = tables.merge(experiment[field], experiment.quick[field])
  end
  return config.check(quick)
end

--- Runs a file that returns an experiment.
---@param path string
---@return mw.Experiment
function config.load(path)
  local chunk = require("moonwarp.model").compile(path)
  local ok, given, raised = require("moonwarp.util.user_code").call(chunk)
  if not ok then
    local raise = errors.status(raised) == 2 and errors.usage or errors.fail
    raise("%s", given)
  end
  if type(given) ~= "table" or given.model == nil then
    errors.usage("%s must return mw.experiment { model = ... }", path)
  end
  return config.check(given)
end

return config
