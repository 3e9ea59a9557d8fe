-- Runs a sweep: finds what the store lacks, has it done, commits each run as it ends, and exports.

local config = require "moonwarp.experiment.config"
local dataset = require "moonwarp.experiment.dataset"
local dispatch = require "moonwarp.experiment.dispatch"
local errors = require "moonwarp.util.errors"
local export = require "moonwarp.experiment.export"
local destinations = require "moonwarp.output.destinations"
local measure = require "moonwarp.experiment.measure"
local native = require "moonwarp_bindings.native"
local numbering = require "moonwarp.experiment.numbering"
local planner = require "moonwarp.experiment.plan"
local plural = require("moonwarp.experiment.report.format").plural
local pools = require "moonwarp.experiment.pool"
local precision = require "moonwarp.experiment.precision"
local progress = require "moonwarp.experiment.progress"
local schedule = require "moonwarp.experiment.schedule"
local sensitivity = require "moonwarp.experiment.sensitivity"
local stores = require "moonwarp.experiment.store"
local tables = require "moonwarp.util.tables"

local runner = {}

---@class mw.SweepSettings: mw.ExportPaths
---@field store? string an SQLite file; without it nothing is kept
---@field jobs? integer runs at a time; under mpirun, on each rank
---@field retry? boolean whether failed runs are done again
---@field rerun? integer do only the run of this number, in this process, and keep nothing
---@field quick? boolean whether to use the experiment's quick size
---@field progress? boolean by default, whether stderr is a terminal

---@param format string
---@param ... any
local function say(format, ...) io.stderr:write("moonwarp: ", format:format(...), "\n") end

---@class mw.Sweep
---@field plan mw.Plan
---@field settings mw.SweepSettings
---@field channel? mw.Channel
---@field size integer runs at a time in this process
---@field slots integer runs at a time on each other rank
---@field verbose? boolean

---@generic T
---@param sweep mw.Sweep
---@param body fun(pool: mw.Pool): T?
---@return T
local function with_pool(sweep, body)
  local plan = sweep.plan
  local function work(index)
    local job = planner.job(plan, index)
    return measure(plan.model, planner.options(job))
  end
  local pool = pools.new(work, sweep.size, plan.experiment.timeout)
  local ok, result = pcall(body, pool)
  pool:close()
  if not ok then error(result, 0) end
  return result
end

--- A repeat adds its percentiles to the stored run. It replaces that run only if it has another
--- answer, as after the correction of a fault, and never if it failed.
---@param plan mw.Plan
---@param store mw.Store
---@param number integer
---@param outcome mw.Outcome
---@param earlier mw.StoredRun?
local function keep(plan, store, number, outcome, earlier)
  if earlier and outcome.status ~= "ok" then
    say("run %d stays without percentiles, since its repeat failed: %s", number, outcome.error)
  elseif earlier and earlier.digest == outcome.digest then
    store:supplement(earlier.id, outcome.measures)
  else
    store:record(plan.description, planner.job(plan, number), outcome)
  end
end

---@param sweep mw.Sweep
---@param store mw.Store
---@param pool mw.Pool
---@param round mw.Round
---@return boolean complete
local function do_round(sweep, store, pool, round)
  local plan, wanted = sweep.plan, sweep.settings.progress
  local repeats = #tables.sorted_keys(round.repeats)
  if repeats > 0 then
    say("repeating %s for percentiles, which were not stored", plural(repeats, "run"))
  end
  local bar = progress.new(#round.jobs, wanted or wanted == nil and native.is_terminal(2))
  local complete = dispatch.lead {
    jobs = round.jobs,
    pool = pool,
    channel = sweep.channel,
    slots = sweep.slots,
    identity = plan.identity,
    tick = function() bar:draw() end,
    deliver = function(number, outcome)
      keep(plan, store, number, outcome, round.repeats[number])
      bar.done, bar.failed = bar.done + 1, bar.failed + (outcome.status == "ok" and 0 or 1)
    end,
  }
  bar:clear()
  return complete
end

---@param sweep mw.Sweep
---@param store mw.Store
---@return boolean complete
local function fill(sweep, store)
  local settings, channel, description = sweep.settings, sweep.channel, sweep.plan.description
  local rounds = schedule.new(store, description, settings.retry)
  local round, foreign = rounds:next(), store:count_foreign(description)
  if foreign > 0 then
    local changed = description.timing and "the model or Moonwarp" or "the model"
    local message = "%s has changed since %s in %s: kept there, but not used"
    say(message, changed, plural(foreign, "run"), settings.store)
  end
  if channel and sweep.slots == 0 then say "a timing study runs on rank 0 alone" end
  if sweep.verbose then
    local width = sweep.size + (channel and sweep.slots * (channel.size - 1) or 0)
    local message = "%s to do, %d at a time; %d already in %s"
    say(message, plural(#round.jobs, "run"), width, rounds.stored, settings.store)
  end
  store:describe(description)

  return with_pool(sweep, function(pool)
    while round.jobs[1] do
      if not do_round(sweep, store, pool, round) then return false end
      round = rounds:next()
      if description.precision then store:describe(description) end
      if sweep.verbose and round.jobs[1] then
        say("%s more for the precision", plural(#round.jobs, "run"))
      end
    end
    return true
  end)
end

---@param plan mw.Plan
---@param settings mw.SweepSettings
local function check_files(plan, settings)
  if settings.store == "-" then errors.usage "the store must be a file, not standard output" end
  local inputs = destinations.inputs {
    model = plan.model,
    settings = tables.sorted_keys(plan.inputs),
    experiment = plan.description.file,
  }
  destinations.check(
    { ["the store"] = settings.store, ["the CSV"] = settings.csv, ["the JSON"] = settings.json },
    inputs
  )
end

---@param sweep mw.Sweep
---@return { data: mw.Dataset, complete: boolean }
local function lead(sweep)
  local plan, settings = sweep.plan, sweep.settings
  check_files(plan, settings)
  return stores.with(settings.store, true, function(store)
    local complete = fill(sweep, store)
    local data = dataset.read(store, plan.description)
    local predicate = (plan.experiment.sensitivity or {}).success
    if predicate then -- a report has only the store, so the classes are kept there
      plan.description.sensitivity.cases = sensitivity.classify(data, predicate)
      store:describe(plan.description)
    end
    if complete then export.all(data, settings) end
    return { data = data, complete = complete }
  end)
end

---@param source mw.Experiment|string
---@param settings mw.SweepSettings
---@param verbose? boolean whether to say at the start what is to do
---@return mw.Dataset? data nil on ranks other than 0
---@return boolean complete false after Ctrl-C
function runner.sweep(source, settings, verbose)
  config.check_settings(settings)
  local plan = planner.make(source, settings.quick)
  local timing = plan.description.timing
  if timing and (settings.jobs or 1) > 1 then
    errors.usage("a timing study runs one at a time, so jobs cannot be %d", settings.jobs)
  end
  local channel = require("moonwarp.ranks").channel()
  local size = settings.jobs
    or (timing or channel) and 1
    or math.max(math.floor(require "moonwarp.util.cores"() / plan.cores_per_run), 1)
  local sweep =
    { plan = plan, settings = settings, channel = channel, size = size, verbose = verbose }
  -- Times from different machines do not compare, so a timing study stays on rank 0.
  sweep.slots = channel and not timing and size or 0

  if channel and channel.rank > 0 then
    with_pool(sweep, function(pool) dispatch.serve(channel, pool, plan.identity) end)
    channel:close()
    return nil, true
  end
  local ok, result = pcall(lead, sweep)
  if channel then
    dispatch.dismiss(channel)
    channel:close()
  end
  if not ok then error(result, 0) end
  return result.data, result.complete
end

--- For a caller who sees no report: says what a report would warn of in the analyses.
---@param data mw.Dataset
function runner.warn(data)
  local d, counts = data.description, dataset.count(data)
  if counts.failed > 0 and (d.goal or d.precision or d.design == "saltelli") then
    say("the analysis leaves out %s", plural(counts.failed, "failed run"))
  end
  local short = d.precision and data.column_of[d.precision.measure] and precision.shortfalls(data)
  if short and short[1] then say("the precision was not reached at %s", plural(#short, "point")) end
end

--- One run alone, for settings that the command line cannot spell.
---@param source mw.Experiment|string
---@param settings mw.SweepSettings
---@return mw.Result
function runner.rerun(source, settings)
  config.check_settings(settings)
  local plan = planner.make(source, settings.quick)
  local runs = #plan.setups * numbering.per_point(plan.description)
  if settings.rerun > runs then errors.usage("the experiment has only %d runs", runs) end
  local options = planner.options(planner.job(plan, settings.rerun))
  options.output = nil
  return require("moonwarp.simulation").run(plan.model, options)
end

return runner
