-- Sweeps whose runs are a formula. Planning, scheduling and the store are real, but no process is
-- started, so a test can afford thousands of runs.

local mw = require "moonwarp"
local dataset = require "moonwarp.experiment.dataset"
local hash = require "moonwarp.experiment.hash"
local planner = require "moonwarp.experiment.plan"
local schedule = require "moonwarp.experiment.schedule"
local stores = require "moonwarp.experiment.store"

local formula = {}

--- A standard normal value that depends on the arguments alone.
function formula.normal(...)
  local random = hash.stream(table.concat({ ... }, " "))
  return math.sqrt(-2 * math.log(1 - random())) * math.cos(2 * math.pi * random())
end

--- `f(params, seed)` gives the run's measures by name, or nil if the run fails.
function formula.sweep(fields, f)
  local params = {}
  for name in pairs(fields.vary) do
    params[name] = 0
  end
  fields.model = mw.model { params = params, setup = function() end }
  local plan = planner.make(fields)
  return stores.with(nil, true, function(store)
    local rounds = schedule.new(store, plan.description)
    repeat
      local jobs = rounds:next().jobs
      for _, number in ipairs(jobs) do
        local job = planner.job(plan, number)
        local values, measures = f(job.setup.all_params, job.seed), {}
        for name, value in pairs(values or {}) do
          table.insert(measures, { section = "metrics", name = name, field = "", value = value })
        end
        local failure = { status = "failed", error = "planted" }
        store:record(
          plan.description,
          job,
          values and { status = "ok", measures = measures } or failure
        )
      end
    until not jobs[1]
    return dataset.read(store, plan.description)
  end)
end

--- The report on one line, so that a phrase is found wherever it wraps.
function formula.report(data)
  local sections = require "moonwarp.experiment.report.sections"(data, {})
  return (require "moonwarp.experiment.report.text"(sections):gsub("%s+", " "))
end

return formula
