--- Checks the options of a run against their schema, and completes them.
local engines = require "moonwarp.simulation.engines"
local errors = require "moonwarp.util.errors"
local queue_options = require "moonwarp.model.queue_options"
local schema = require "moonwarp.model.option_schema"
local values = require "moonwarp.util.values"

local options = { list = schema.list, by_name = schema.by_name }

--- The command line's name for an option.
---@param name string
---@return string
function options.flag(name) return "--" .. name:gsub("_", "-") end

local UNITS = { [""] = 1, K = 2 ^ 10, M = 2 ^ 20, G = 2 ^ 30, T = 2 ^ 40 }

--- A number of bytes, or text such as "256M" or "1.5 GiB", as bytes.
local function memory_size(value)
  local digits, unit = tostring(value):upper():match "^%s*([%d.E+]+)%s*([KMGT]?)I?B?%s*$"
  local bytes = tonumber(digits) and tonumber(digits) * UNITS[unit]
  if bytes and bytes >= UNITS.M and bytes <= 2 ^ 53 then return math.floor(bytes) end
  errors.usage(
    "option memory_limit must be auto or a size from 1M up, such as 256M or 2G, not %s",
    errors.show(value)
  )
end

local PERCENTILES = { 50, 90, 95, 99 }

local function check_percentiles(list)
  for key, percent in pairs(list) do
    local is_percent = type(percent) == "number" and percent >= 0 and percent <= 100
    if not is_percent or type(key) ~= "number" or key > #list then
      errors.usage(
        "percentiles must be a list of numbers from 0 to 100, not %s",
        errors.show(percent)
      )
    end
  end
  return list
end

--- Raises unless there is such an option and it can take this value.
---@param name any
---@param value any
function options.check(name, value)
  local option = options.by_name[name]
  if not option then
    errors.usage(
      "there is no option %s%s",
      errors.show(name),
      errors.suggest(name, options.by_name)
    )
  end
  if name == "memory_limit" and value ~= "auto" then memory_size(value) end
  if option.also and option.also[type(value)] or option.automatic and value == "auto" then
    return
  end
  local problem =
    values.problem(option.list_choices and { choices = option.list_choices() } or option, value)
  if problem then errors.usage("option %s %s", name, problem) end
  if name == "percentiles" then check_percentiles(value) end
end

local function find_preset(model, name)
  local preset = not name and {} or model.presets[name]
  if preset then return preset end
  errors.usage("%s has no preset '%s'%s", model.name, name, errors.suggest(name, model.presets))
end

--- A field of the model that is a time, or a function of the parameters.
local function time_of(model, name, params)
  if type(model[name]) ~= "function" then return model[name] end
  local ok, time = require("moonwarp.util.user_code").call(model[name], nil, params)
  if not ok then errors.fail("%s (in %s)", time, name) end
  if type(time) == "number" and time >= 0 then return time end
  errors.fail(
    "%s: %s must return a number of at least 0, not %s",
    model.name,
    name,
    errors.show(time)
  )
end

--- The ranks on one machine share its cores, unless a launcher has given each its own.
local function automatic_threads(chosen)
  if chosen.engine == "sequential" then return 1 end
  local launch, posix = require "moonwarp_bindings.launch", require "moonwarp_bindings.posix"
  local cores = require "moonwarp.util.cores"()
  if chosen.ranks > 1 and launch.job_size() then
    cores = math.min(cores, posix.machine_cores() / (launch.local_size() or 1))
  else
    cores = cores / chosen.ranks
  end
  return math.max(1, math.min(math.floor(cores), schema.by_name.threads.max))
end

--- Whether any of the options is one of snapshots, for which see moonwarp.simulation.snapshots.
---@param given any
---@return boolean
function options.has_snapshots(given)
  for name in pairs(type(given) == "table" and given or {}) do
    if options.by_name[name] and options.by_name[name].snapshots then return true end
  end
  return false
end

--- Checks the options of a run, and returns them complete, parameters included.
---@param model mw.Model
---@param given? mw.Options
---@return mw.ResolvedOptions
function options.resolve(model, given)
  if given ~= nil and type(given) ~= "table" then
    errors.usage("options must be a table, not %s", errors.show(given))
  end
  local chosen = {}
  for _, option in ipairs(options.list) do
    chosen[option.name] = option.default
  end
  for name, value in pairs(given or {}) do
    if not options.by_name[name] and model.params[name] then
      errors.usage("there is no option '%s'; put parameters in `params`", name)
    end
    options.check(name, value)
    if options.by_name[name].snapshots and value then
      errors.usage("option %s is only for a single run or simulation", name)
    end
    if value ~= "auto" or not options.by_name[name].automatic then chosen[name] = value end
  end
  local preset = find_preset(model, chosen.preset)
  chosen.params =
    require("moonwarp.model.params").resolve(model, { preset.params or {}, chosen.params })
  chosen.end_time = chosen.end_time
    or preset.end_time
    or time_of(model, "end_time", chosen.params)
    or math.huge
  chosen.lookahead = time_of(model, "lookahead", chosen.params) or 0
  chosen.until_end = model.until_end
  chosen.percentiles = chosen.percentiles or check_percentiles(model.percentiles or PERCENTILES)
  chosen.queue_option = queue_options(chosen.queue_option)
  chosen.memory_limit = chosen.memory_limit and memory_size(chosen.memory_limit)
  chosen.ranks = chosen.ranks
    or chosen.engine ~= "sequential" and require("moonwarp.ranks").joined()
    or 1
  if chosen.mpi_args and chosen.ranks == 1 then
    errors.usage "option mpi_args needs more than one rank"
  end
  if given and given.threads == "auto" then chosen.threads = automatic_threads(chosen) end
  chosen.engine = engines.choose(chosen, model)
  if model.partition and chosen.threads * chosen.ranks > 1 and not chosen.partition then
    chosen.partition = model.partition(chosen.params)
    if chosen.partition ~= nil then options.check("partition", chosen.partition) end
  end
  if chosen.rebalance == nil then chosen.rebalance = not (chosen.partition or chosen.profile) end
  if type(chosen.log) == "string" or chosen.trace or chosen.report then
    require("moonwarp.output.destinations").check_run(model, chosen)
  end
  return chosen
end

return options
