--- `moonwarp sweep FILE`: runs an experiment.
local dataset = require "moonwarp.experiment.dataset"
local errors = require "moonwarp.util.errors"
local export_arguments = require "moonwarp.cli.export_arguments"

---@class mw.SweepCommand: mw.Command
local sweep = { summary = "Run an experiment, or what is still missing of it." }

function sweep.configure(command)
  command:argument("file", "A Lua file that returns mw.experiment { ... }.")
  command:option("--store", "keep the runs here (default: the file's name with .db)"):argname "FILE"
  export_arguments.declare(command)
  command:option("--jobs", "runs at a time (default: enough to use every core)"):argname "N"
  command:flag("--quick", "use the experiment's quick size")
  command:flag("--retry", "do the failed runs again")
  command:option("--rerun", "repeat run N alone and print its result"):argname "N"
end

function sweep.run(args)
  local runner = require "moonwarp.experiment.runner"
  local settings = export_arguments.read(args) --[[@as mw.SweepSettings]]
  settings.store, settings.quick, settings.retry = args.store, args.quick, args.retry
  settings.jobs, settings.rerun =
    tonumber(args.jobs) or args.jobs, tonumber(args.rerun) or args.rerun
  if settings.rerun then
    local result = runner.rerun(args.file, settings)
    io.stdout:write(require "moonwarp.cli.summary"(result))
    return result.reason == "interrupted" and errors.INTERRUPTED or 0
  end

  local stem = args.file:gsub("%.lua$", "")
  settings.store = settings.store or stem .. (args.quick and ".quick.db" or ".db")
  local data, complete = runner.sweep(args.file, settings, true)
  if not data then return 0 end
  local counts = dataset.count(data)
  if not complete then
    errors.interrupt("interrupted with %d runs missing; the same command does them", counts.missing)
  end
  if export_arguments.uses_stdout(settings) then
    runner.warn(data)
  else
    local sections = require "moonwarp.experiment.report.sections"(data, {})
    io.stdout:write(require "moonwarp.experiment.report.text"(sections))
  end
  require("moonwarp.experiment.findings").check_names(data)
  if counts.failed > 0 then errors.fail("%d of %d runs failed", counts.failed, #data.rows) end
  return 0
end

return sweep
