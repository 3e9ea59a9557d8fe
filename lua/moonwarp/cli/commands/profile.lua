--- `moonwarp profile MODEL`: records a model's traffic in a file.
local errors = require "moonwarp.util.errors"
local destinations = require "moonwarp.output.destinations"
local format = require "moonwarp.util.format"
local posix = require "moonwarp_bindings.posix"
local profile = require "moonwarp.partition.profile"
local profiler = require "moonwarp.simulation.profiler"
local progress = require "moonwarp.cli.progress"
local run_arguments = require "moonwarp.cli.run_arguments"
local text = require "moonwarp.util.text"

---@class mw.ProfileCommand: mw.Command
local command = { summary = "Record how many events LPs send each other, for --profile." }

function command.configure(parser)
  run_arguments.declare(parser, { only = { "preset", "end_time", "seed", "log" } })
  parser:option("-o --output", "the profile (default: NAME.profile)"):argname("FILE"):target "file"
end

--- Finds out before a long run whether the file can be written, and spares one that is no profile.
local function check_destination(path, log)
  destinations.check { ["the profile"] = path, ["the log"] = log }
  if path == "-" or not posix.is_regular_file(path) then return end
  local content = text.read(path)
  if content ~= "" and not profile.is_profile(content or "") then
    errors.usage("%s is not a profile, so it is not replaced; choose another --output", path)
  end
end

function command.run(args)
  local model, options = run_arguments.read(args)
  local path = args.file or model.name:gsub("[^%w_.-]", "_") .. ".profile"
  check_destination(path, options.log)
  local hooks = { console = path == "-" and io.stderr or nil }
  local erase = progress.attach(hooks)
  local ok, recorded, result = pcall(profiler.record, model, options, hooks)
  erase()
  if not ok then error(recorded, 0) end

  local origin = ("model %s, seed %.0f, until time %s"):format(
    result.model,
    result.seed,
    errors.show(result.time)
  )
  destinations.write(path, profile.format(recorded, origin))
  local interrupted = result.reason == "interrupted"
  local console = path == "-" and io.stderr or io.stdout
  console:write(
    ("%s: %s events among %s LPs, until time %s%s\n"):format(
      path,
      format.number(recorded.events),
      format.number(recorded.lps),
      format.number(result.time),
      interrupted and " (interrupted)" or ""
    )
  )
  return interrupted and errors.INTERRUPTED or 0
end

return command
