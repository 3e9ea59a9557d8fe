--- `moonwarp script FILE`: runs a user's script.
local user_code = require "moonwarp.util.user_code"
local errors = require "moonwarp.util.errors"
local simulation = require "moonwarp.simulation"

---@class mw.ScriptCommand: mw.Command
local script = { summary = "Run a Lua script that uses the moonwarp package." }

function script.configure(command)
  command:handle_options(false)
  command:argument("file", "The script.")
  command:argument("arguments", "Passed on as `arg` and `...`."):args "*"
end

function script.run(args)
  if args.file == "--help" or args.file == "-h" then
    print("Usage: moonwarp script <file> [<arguments>] ...\n\n" .. script.summary)
    return 0
  end
  require("moonwarp.ranks").join()
  local chunk = setfenv(require("moonwarp.model").compile(args.file), _G)
  _G.arg = { [0] = args.file, unpack(args.arguments) }
  simulation.end_after_interrupt()
  local ok, problem, raw = user_code.call(chunk, nil, unpack(args.arguments))
  if ok then return simulation.interrupted_status() or 0 end
  local status = errors.status(raw)
  errors.raise(status, "%s", status == 1 and raw or problem)
end

return script
