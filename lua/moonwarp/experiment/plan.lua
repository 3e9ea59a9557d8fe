-- Makes an experiment concrete: its model, the checked settings of every point, and the
-- description that a store keeps so that a report needs neither the model nor the experiment.

local axes = require "moonwarp.experiment.axes"
local command = require "moonwarp.experiment.command"
local config = require "moonwarp.experiment.config"
local dataset = require "moonwarp.experiment.dataset"
local design = require "moonwarp.experiment.design"
local errors = require "moonwarp.util.errors"
local fingerprint = require "moonwarp.experiment.fingerprint"
local hash = require "moonwarp.experiment.hash"
local json = require "moonwarp.util.json"
local models = require "moonwarp.model"
local next = require("moonwarp.util.standard").next
local numbering = require "moonwarp.experiment.numbering"
local options = require "moonwarp.simulation.options"
local posix = require "moonwarp_bindings.posix"
local precision = require "moonwarp.experiment.precision"
local stable_forms = require "moonwarp.experiment.stable_forms"
local tables = require "moonwarp.util.tables"
local where = require "moonwarp.experiment.where"

local planner = {}

--- Every release gives the answers of the first, so a run's hash names that one. Times are no
--- answers: a timing study's hash names the release that measured them.
local FIRST_VERSION = "0.1.0"

--- Options that name one file or folder, which every run would overwrite or start from.
local SINGLE_RUN_OPTIONS = { "log", "trace", "report", "save", "resume" }

---@class mw.Setup
---@field params table<string, any>
---@field options table<string, any>
---@field all_params table<string, any> with the preset's and the model's defaults
---@field configuration string a hash of everything but the seed that decides a run

---@class mw.Job
---@field setup mw.Setup
---@field seed integer

---@class mw.Point
---@field values table<string, number|boolean|string> by column
---@field configuration string
---@field sample? integer
---@field swapped? integer as in `mw.DesignPoint`
---@field replications? integer where `precision` has added some
---@field command? string
---@field rows? mw.Row[]

---@class mw.Study plain data
---@field name string
---@field file? string
---@field directory string
---@field quick? boolean
---@field model string
---@field model_hash string
---@field version string
---@field design string
---@field removed? integer how many points `where` removed
---@field replications integer that every point has at least
---@field precision? mw.Precision with `most`
---@field seed integer of the first replication
---@field seed_step? integer between a sample's replications, if each sample has its own seeds
---@field confidence number
---@field timing? boolean
---@field own_percentiles? boolean whether the model or an option chooses them
---@field output? string
---@field fixed table<string, any>
---@field axes mw.Axis[]
---@field points mw.Point[]
---@field measures? string[]
---@field compare? table<string, any> the baseline
---@field goal? mw.Goal
---@field sensitivity? mw.SensitivitySpec|{ cases: mw.Case[]? }

---@class mw.Plan
---@field experiment mw.Experiment
---@field model mw.Model
---@field setups mw.Setup[] one for each point
---@field description mw.Study
---@field inputs table<string, string|false> for each text in a setting, the hash of that file
---@field cores_per_run integer
---@field identity string

--- A file's path is taken from the experiment's folder first.
---@param experiment mw.Experiment
---@param file string?
---@return mw.Model
---@return string? word what names it on the command line
local function find_model(experiment, file)
  local given = experiment.model
  if type(given) == "string" and given:find "^[^/]" and given:find "[./]" and file then
    local beside = (file:match "^.*/" or "") .. given
    if posix.is_regular_file(beside) then given = beside end
  end
  local model = models.resolve(given)
  return model, type(given) == "string" and given or model.path
end

--- The first release's fields are hashed by position, and any later one by name if it is set.
---@param model mw.Model
---@return string
local function hash_of(model)
  local code = { file = model.path and fingerprint.file(model.path) }
  local positions = { name = 1, params = 2, presets = 3, end_time = 4, setup = 5, partition = 6 }
  for field, value in pairs(model) do
    if value and field ~= "help" and field ~= "path" then
      code[positions[field] or field] = value
    end
  end
  return stable_forms.of_model(fingerprint.of(code, models.search_path(model)))
end

--- The run options that every point shares, and the first seed.
---@param experiment mw.Experiment
---@return table<string, any>
---@return integer
local function shared_options(experiment)
  local shared = tables.merge(experiment.options)
  if shared.params then errors.usage "experiment: params goes beside options, not inside" end
  for _, name in ipairs { "seed", "warmup" } do
    if shared[name] and experiment[name] then
      errors.usage("experiment: %s is given twice", name)
    end
    shared[name] = shared[name] or experiment[name]
  end
  local seed = shared.seed or options.by_name.seed.default
  options.check("seed", seed)
  shared.seed = nil
  return shared, seed
end

--- A file that a setting names, alone or in a table, is part of the run.
---@param plan mw.Plan
---@param value any
---@param inputs table<string, string> gets the hashes by path
---@param seen table<table, boolean>
local function find_inputs(plan, value, inputs, seen)
  if type(value) == "string" then
    if plan.inputs[value] == nil then plan.inputs[value] = fingerprint.file(value) or false end
    inputs[value] = plan.inputs[value] or nil
  elseif type(value) == "table" and not seen[value] then
    seen[value] = true
    for _, item in next, value do
      find_inputs(plan, item, inputs, seen)
    end
  end
end

--- Checks each value, and fills in the rest of a setup. Options that do not go together are left
--- to fail their own runs.
---@param plan mw.Plan
---@param setup mw.Setup
local function complete(plan, setup)
  for _, name in ipairs(SINGLE_RUN_OPTIONS) do
    if setup.options[name] then
      errors.usage("a sweep takes no %s option, since all runs would share the one file", name)
    end
  end
  for name, value in pairs(setup.options) do
    options.check(name, value)
  end
  local given = { preset = setup.options.preset, params = setup.params }
  setup.all_params = options.resolve(plan.model, given).params

  local d, inputs = plan.description, {}
  find_inputs(plan, { setup.all_params, setup.options }, inputs, {})
  setup.configuration = fingerprint.of {
    d.model_hash,
    d.timing and d.version or FIRST_VERSION,
    d.timing or false,
    setup.all_params,
    setup.options,
    inputs,
  }
end

--- A listed point may leave an axis out, which then has its default.
---@param setup mw.Setup
---@param axis mw.Axis
---@return any
local function value_at(setup, axis)
  if axis.section == "params" then return setup.all_params[axis.name] end
  local value = setup.options[axis.name]
  if value == nil then return options.by_name[axis.name].default end
  return value
end

---@param plan mw.Plan
---@param shared { params: table<string, any>, options: table<string, any> }
---@param word string?
local function add_points(plan, shared, word)
  local model, d = plan.model, plan.description
  local points = design.points(plan.experiment, function(all, factors)
    d.axes = axes.bind(model, factors)
    if not plan.experiment.where then return all end
    local kept = where(plan.experiment, model, shared, all, d.axes)
    d.removed = #all - #kept
    return kept
  end)
  for i, point in ipairs(points) do
    local setup = { params = tables.merge(shared.params), options = tables.merge(shared.options) }
    for _, axis in ipairs(d.axes) do
      local value = point.values[axis.given]
      if value ~= nil then setup[axis.section][axis.name] = value end
    end
    complete(plan, setup)
    local labels = {}
    for _, axis in ipairs(d.axes) do
      labels[axis.column] = axes.label(value_at(setup, axis))
      axis.numeric = axis.numeric ~= false and type(labels[axis.column]) == "number"
    end
    if model.percentiles or setup.options.percentiles then d.own_percentiles = true end
    plan.setups[i] = setup
    d.points[i] = {
      values = labels,
      sample = point.sample,
      swapped = point.swapped,
      configuration = setup.configuration,
      command = command.of_setup(model, word, setup),
    }
    local threads = setup.options.threads or 1
    local cores = threads == "auto" and require "moonwarp.util.cores"()
      or threads * (setup.options.ranks or 1)
    plan.cores_per_run = math.max(plan.cores_per_run, cores)
  end
  for _, axis in ipairs(d.axes) do
    shared[axis.section][axis.name] = nil
  end
  for _, section in ipairs { "params", "options" } do
    for name, value in pairs(shared[section]) do
      d.fixed[d.fixed[name] == nil and name or section .. "." .. name] = axes.label(value)
    end
  end
end

--- The samples of a Saltelli design have seeds of their own. With the same few at all of them, the
--- share of noise would rest on those few, and one seed's luck would pass for an effect.
---@param experiment mw.Experiment
---@param d mw.Study
local function add_replications(experiment, d)
  if experiment.precision then
    for _, axis in ipairs(d.axes) do
      if axis.column == experiment.precision.measure then
        errors.usage("precision: %s is varied, not measured", axis.column)
      end
    end
    d.precision, d.replications =
      precision.plan(experiment, math.floor(design.MAX_RUNS / #d.points))
  end
  d.seed_step = d.design == "saltelli" and design.MAX_RUNS or nil
  local span =
    numbering.seed(tables.merge(d, { seed = 0 }), d.points[#d.points], numbering.per_point(d))
  if d.seed > options.by_name.seed.max - span then
    errors.usage "experiment: seed leaves no room for the replications' seeds"
  end
end

---@param experiment mw.Experiment
---@param d mw.Study
local function add_goal(experiment, d)
  local name = experiment.minimize or experiment.maximize
  if not name then return end
  local function column_of(given)
    for _, axis in ipairs(d.axes) do
      if given == axis.given or given == axis.column then
        if not axis.numeric then
          errors.usage(
            "%s must be a number at every point to be minimized, maximized or bounded",
            given
          )
        end
        return axis.column
      end
    end
    return given
  end
  local bounds = tables.map(
    tables.sorted_keys(experiment.subject_to or {}),
    function(bounded)
      return tables.merge(experiment.subject_to[bounded], { name = column_of(bounded) })
    end
  )
  d.goal = { name = column_of(name), maximize = experiment.maximize ~= nil, bounds = bounds }
end

--- Unless told otherwise, the last listed axis of names is compared with its first value.
---@param experiment mw.Experiment
---@param d mw.Study
local function add_analyses(experiment, d)
  for _, axis in ipairs(d.axes) do
    local first = d.points[1].values[axis.column]
    if not axis.sampled and not axis.numeric and first ~= nil then
      d.compare = { [axis.column] = first }
    end
  end
  if experiment.compare then d.compare = axes.setting(d, "compare", experiment.compare) end
  local spec = experiment.sensitivity
  d.sensitivity = spec and { measure = spec.measure }
  if not (spec and spec.than) then return end
  local side = spec.lower and "lower" or "higher"
  local first, second = axes.setting(d, side, spec[side]), axes.setting(d, "than", spec.than)
  local same_names = json.encode(tables.sorted_keys(first))
    == json.encode(tables.sorted_keys(second))
  if not same_names or json.encode(first) == json.encode(second) then
    errors.usage("sensitivity: %s and than must give the same names different values", side)
  end
  d.sensitivity[side], d.sensitivity.than = first, second
end

---@param source mw.Experiment|string
---@param quick boolean?
---@return mw.Plan
function planner.make(source, quick)
  local file = type(source) == "string" and source or nil
  local experiment = file and config.load(file) or config.check(source --[[@as mw.Experiment]])
  if quick then experiment = config.quick(experiment) end
  local model, word = find_model(experiment, file)
  local shared, seed = shared_options(experiment)

  local plan =
    { experiment = experiment, model = model, setups = {}, inputs = {}, cores_per_run = 1 }
  plan.description = {
    name = experiment.name or file and file:gsub("%.lua$", ""):match "[^/]*$" or model.name,
    file = file,
    directory = posix.real_path ".",
    quick = quick,
    model = model.name,
    model_hash = hash_of(model),
    version = require "moonwarp.version",
    design = experiment.design,
    replications = experiment.replications,
    seed = seed,
    confidence = experiment.confidence,
    timing = experiment.timing,
    output = shared.output,
    measures = experiment.measures,
    fixed = {},
    points = {},
  }
  add_points(plan, { params = tables.merge(experiment.params), options = shared }, word)
  add_replications(experiment, plan.description)
  add_goal(experiment, plan.description)
  add_analyses(experiment, plan.description)
  local configurations = tables.map(plan.setups, function(setup) return setup.configuration end)
  local per_point = numbering.per_point(plan.description)
  plan.identity = hash.hex(json.encode { configurations, seed, per_point })
  return plan
end

---@param plan mw.Plan
---@param run integer
---@return mw.Job
function planner.job(plan, run)
  local d = plan.description
  local index, replication = numbering.locate(d, run)
  return { setup = plan.setups[index], seed = numbering.seed(d, d.points[index], replication) }
end

--- What `mw.run` takes.
---@param job mw.Job
---@return mw.Options
function planner.options(job)
  local setup = job.setup
  local output = dataset.output_folder(setup.options.output, setup.configuration, job.seed)
  return tables.merge(setup.options, { params = setup.params, seed = job.seed, output = output })
end

return planner
