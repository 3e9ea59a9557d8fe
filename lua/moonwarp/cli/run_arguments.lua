--- The arguments of every command that runs a model: MODEL, name=value words and option flags.
local errors = require "moonwarp.util.errors"
local options = require "moonwarp.simulation.options"
local params = require "moonwarp.model.params"
local values = require "moonwarp.util.values"

local run_arguments = {}

local function describe(option)
  local help = option.help
  if option.choices then help = table.concat(option.choices, ", ") .. "; " .. help end
  local default = option.default or option.automatic and "auto"
  return default and ("%s (default: %s)"):format(help, default) or help
end

--- Declares the arguments to argparse.
---@param command table
---@param settings? { only?: string[], optional_model?: boolean } `only` names the options to offer
function run_arguments.declare(command, settings)
  settings = settings or {}
  local model = command:argument("model", "A Lua file, or the name of a bundled model.")
  if settings.optional_model then model:args "?" end
  command:argument("params", "Values for its parameters."):args("*"):argname "name=value"
  local offered = settings.only and {}
  for _, name in ipairs(settings.only or {}) do
    offered[name] = true
  end
  for _, option in ipairs(options.list) do
    local is_offered = not offered or offered[option.name]
    if option.flag and is_offered then
      command:flag(options.flag(option.name), describe(option)):target(option.name)
    elseif option.argument and is_offered then
      local flag = command:option(options.flag(option.name), describe(option))
      flag:argname(option.argument):target(option.name)
      if option.repeatable then flag:count "*" end
    end
  end
end

--- What parsed arguments have for an option: true, text or a list of texts. Nil if they lack it.
---@param args table
---@param option { name: string, argument?: string, flag?: boolean }
---@return true|string|string[]|nil
function run_arguments.given(args, option)
  local given = (option.argument or option.flag) and args[option.name]
  if type(given) == "table" and not given[1] then return nil end
  return given or nil
end

--- The model and the options that parsed arguments stand for.
---@param args table
---@return mw.Model, mw.Options
function run_arguments.read(args)
  local model = require("moonwarp.model").resolve(args.model)
  local chosen = { params = {} }
  for _, word in ipairs(args.params) do
    local name, text = word:match "^([^=]+)=(.*)$"
    if not name then errors.usage("expected a parameter as name=value, not '%s'", word) end
    chosen.params[name] = values.parse(params.find(model, name), text)
  end
  for _, option in ipairs(options.list) do
    local given = run_arguments.given(args, option)
    if type(given) == "string" then given = values.parse(option, given) end
    if given ~= nil then chosen[option.name] = given end
  end
  return model, chosen
end

return run_arguments
