--- `moonwarp run MODEL`: runs a model once, and prints its result.
local progress = require "moonwarp.cli.progress"
local ranks = require "moonwarp.ranks"
local run_arguments = require "moonwarp.cli.run_arguments"
local simulation = require "moonwarp.simulation"

---@class mw.RunCommand: mw.Command
local run = { summary = "Run a model and print its result." }

function run.configure(command)
  run_arguments.declare(command)
  command:flag("--json", "print the result as JSON; the model then prints to standard error")
  command:flag("--timing", "say where the time goes, by kind of LP and event")
end

--- What the model's file prints as it loads must stay out of the JSON too.
local function divert_printing()
  io.output(io.stderr)
  function _G.print(...)
    for i = 1, select("#", ...) do
      io.stderr:write(i > 1 and "\t" or "", tostring((select(i, ...))))
    end
    io.stderr:write "\n"
  end
end

function run.run(args)
  ranks.join()
  local hooks = { console = args.json and io.stderr or nil, timing = args.timing }
  if args.json then divert_printing() end
  local model, options = run_arguments.read(args)
  options.ranks = options.ranks or ranks.joined()
  local unsaved
  function hooks.unsaved(problem) unsaved = problem end
  local erase = progress.attach(hooks)
  local ok, result, _, resolved = pcall(simulation.run_once, model, options, hooks)
  erase()
  if not ok then error(result, 0) end
  local text = args.json and require("moonwarp.util.json").encode(result) .. "\n"
    or require "moonwarp.cli.summary"(result, resolved)
  local written, problem = io.stdout:write(text)
  if not written then
    require("moonwarp.util.errors").fail("cannot write the result: %s", problem)
  end
  if unsaved then require("moonwarp.util.errors").fail("%s", unsaved) end
  if options.save and result.reason == "interrupted" then
    io.stdout:flush()
    io.stderr:write(("moonwarp: saved; go on with --resume %s\n"):format(options.save))
  end
  return simulation.interrupted_status() or 0
end

return run
