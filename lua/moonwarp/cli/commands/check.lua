--- `moonwarp check MODEL`: tells whether a model is safe to run in parallel.
local errors = require "moonwarp.util.errors"
local run_arguments = require "moonwarp.cli.run_arguments"
local values = require "moonwarp.util.values"

---@class mw.CheckCommand: mw.Command
local command =
  { summary = "Tell whether a model is safe to run in parallel, and what it could gain." }

local settings = {
  events = { type = "number", integer = true, min = 1, max = 1e9 },
  threads = { type = "number", integer = true, min = 2, max = 1024 },
}

function command.configure(parser)
  run_arguments.declare(parser, { only = { "preset", "end_time", "seed" } })
  parser
    :option("--events", "compare this many (default: 50,000, or fewer if they are slow)")
    :argname "N"
  parser:option("--threads", "the several workers to compare one with (default: 3)"):argname "N"
end

function command.run(args)
  local chosen = {}
  for name, description in pairs(settings) do
    chosen[name], args[name] = args[name] and values.parse(description, args[name]), nil
    local problem = chosen[name] and values.problem(description, chosen[name])
    if problem then errors.usage("--%s %s", name, problem) end
  end
  local model, options = run_arguments.read(args)
  local safe = require("moonwarp.check").run(model, options, chosen, function(text)
    io.stdout:write(text, "\n")
    io.stdout:flush()
  end)
  return safe and 0 or 1
end

return command
