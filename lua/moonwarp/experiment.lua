-- `mw.experiment` and `mw.sweep`. The work is in the folder of this name:
--   what to run                config -> design, where -> plan
--   running it, into a store   schedule, precision, runner, dispatch, pool
--   reading it back            dataset -> export, analysis, selection, indices, sensitivity
--   giving the results         findings, report

local config = require "moonwarp.experiment.config"

local experiment = {}

--- Checks an experiment's fields, and returns them with the defaults filled in.
---@param fields mw.Experiment
---@return mw.Experiment
function experiment.define(fields) return config.check(fields) end

--- Does the runs that the store lacks, and returns a row for every run of the experiment.
--- Where plain LuaJIT runs under mpirun, every rank calls this and rank 0 alone gets the rows.
---@param source mw.Experiment|string an experiment, or the file that returns one
---@param settings? mw.SweepSettings
---@return mw.Row[]|mw.Result rows or, with `rerun`, that run's result
function experiment.sweep(source, settings)
  local runner = require "moonwarp.experiment.runner"
  if type(settings) == "table" and settings.rerun then return runner.rerun(source, settings) end
  local data, complete = runner.sweep(source, settings or {})
  if not complete then require("moonwarp.util.errors").interrupt "mw.sweep: interrupted" end
  if not data then return {} end
  local findings = require "moonwarp.experiment.findings"
  findings.check_names(data)
  runner.warn(data)
  return findings.rows(data)
end

return experiment
