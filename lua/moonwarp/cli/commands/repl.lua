--- `moonwarp repl [MODEL]`: opens the prompt.
local errors = require "moonwarp.util.errors"
local run_arguments = require "moonwarp.cli.run_arguments"

---@class mw.ReplCommand: mw.Command
local repl = { summary = "Open a Lua prompt at which to run, step, change and rewind models." }

function repl.configure(command) run_arguments.declare(command, { optional_model = true }) end

local function refuse_options(args)
  local options = require "moonwarp.simulation.options"
  for _, option in ipairs(options.list) do
    if run_arguments.given(args, option) then
      errors.usage("%s needs a model", options.flag(option.name))
    end
  end
end

local function describe_lps(shape)
  local parts = {}
  for i, group in ipairs(shape.groups) do
    local last = group.first + group.count - 1
    parts[i] = group.count == 0 and "no " .. group.kind
      or ("%s %d%s"):format(group.kind, group.first, group.count > 1 and " to " .. last or "")
  end
  if #parts > 6 then
    parts = { table.concat(parts, ", ", 1, 5), "... " .. shape.lps .. " in all" }
  end
  return table.concat(parts, ", ")
end

function repl.run(args)
  local prompt = require("moonwarp.repl").new(require("moonwarp.cli.progress").attach)
  local methods = require "moonwarp.simulation.methods"
  local greeting = ("Moonwarp %s. Type help() for help, and Ctrl-D to leave.\n"):format(
    require "moonwarp.version"
  )
  if args.model then
    local model, options = run_arguments.read(args)
    local sim = require("moonwarp.simulation").open(model, options)
    _G.sim = sim
    greeting = ("%s`sim` is %s at time %s. Its LPs: %s.\n"):format(
      greeting,
      model.name,
      require("moonwarp.util.pretty").number(sim:now(), 6),
      describe_lps(methods.shape_of(sim))
    )
  else
    refuse_options(args)
  end
  if prompt.interactive then io.stdout:write(greeting) end
  local status = prompt:loop()
  methods.close_all()
  return status
end

return repl
