--- The command line. A command is a module in moonwarp.cli.commands.
local argparse = require "argparse"
local errors = require "moonwarp.util.errors"
local launch = require "moonwarp_bindings.launch"

---@class mw.Command
---@field summary string
---@field configure fun(command: table) declares its arguments to argparse
---@field run fun(args: table): integer? returns the exit status; 0 if nil

local cli = {}

local function load_command(name) return require("moonwarp.cli.commands." .. name) end

--- Loading only the command that is named keeps start-up short.
local function commands_wanted(first_word)
  local folder = package.searchpath("moonwarp.cli.commands.run", package.path):match "^.*/"
  local names = {}
  for _, file in ipairs(assert(require("moonwarp_bindings.native").list_folder(folder))) do
    local name = file:match "^(%l+)%.lua$"
    if name and name == first_word then return { name } end
    names[#names + 1] = name
  end
  table.sort(names)
  return names
end

local function make_parser(first_word)
  local parser = argparse("moonwarp", "A parallel discrete-event simulator scripted in Lua.")
  parser:command_target("command"):help_max_width(100)
  parser:flag("--version", "Show the version and exit."):action(function()
    print("moonwarp " .. require "moonwarp.version")
    os.exit(0)
  end)
  for _, name in ipairs(commands_wanted(first_word)) do
    local command = load_command(name)
    command.configure(parser:command(name):summary(command.summary):description(command.summary))
  end
  return parser
end

--- argparse would take a value that starts with a dash for another option.
local function join_mpi_args(words)
  for i = words[1] == "script" and 0 or #words - 1, 1, -1 do
    if words[i] == "--mpi-args" then words[i] = words[i] .. "=" .. table.remove(words, i + 1) end
  end
end

local DIVIDED_AMONG_RANKS = { run = true, script = true, sweep = true }

--- A launcher starts every process with the same command, and they must not each do all of it.
local function refuse_repetition(args)
  if args.command == "list" then return end
  local obstacle = launch.obstacle()
  if DIVIDED_AMONG_RANKS[args.command] and not args.rerun then
    if obstacle then errors.fail("%s", obstacle) end
  elseif obstacle or (launch.job_size() or 1) > 1 then
    local what = args.command .. (args.rerun and " --rerun" or "")
    local reason = ("'%s' does not divide its work among ranks"):format(what)
    errors.fail("%s", launch.refusal(reason, "Start it without mpirun or srun"))
  end
end

local function dispatch(words)
  join_mpi_args(words)
  local ok, args = make_parser(words[1]):pparse(words)
  if not ok then
    local known = words[1] and not args:find "^unknown command" and not words[1]:find "^%-"
    errors.usage("%s\nTry 'moonwarp %s--help'.", args, known and words[1] .. " " or "")
  end
  refuse_repetition(args)
  args[args.command] = nil -- argparse's mark, which an option of the same name would read
  local status = load_command(args.command).run(args)
  local flushed, problem = io.stdout:flush()
  if not flushed then errors.fail("cannot write to standard output: %s", problem) end
  return status or 0
end

--- An error that Moonwarp did not raise on purpose is a fault, and its trace is worth showing.
local function explain(problem)
  return errors.status(problem) and problem or debug.traceback(tostring(problem), 2)
end

---@param words string[]
---@return integer status
function cli.main(words)
  local ok, outcome = xpcall(dispatch, explain, words)
  if ok then return outcome end
  io.stdout:flush()
  io.stderr:write("moonwarp: ", tostring(outcome), "\n")
  return errors.status(outcome) or 1
end

return cli
