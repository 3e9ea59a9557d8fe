--- `moonwarp list`: names the bundled models, or the choices of an option.
local errors = require "moonwarp.util.errors"
local format = require "moonwarp.util.format"
local model = require "moonwarp.model"
local tables = require "moonwarp.util.tables"

---@class mw.ListCommand: mw.Command
local list = { summary = "List the bundled models, a model's parameters, or the kernel's choices." }

local function list_models()
  local entries = {}
  for i, name in ipairs(model.bundled()) do
    entries[i] = { name = name, summary = model.resolve(name).help or "" }
  end
  return entries
end

local topics = {
  { "models", list_models },
  { "queues", function() return require("moonwarp.model.registry").queues() end },
  { "schedulers", function() return require("moonwarp.model.registry").schedulers() end },
  { "partitioners", function() return require("moonwarp.partition").list() end },
}

local function rows_of(entries)
  local rows = {}
  for i, entry in ipairs(entries) do
    local settings = {}
    for j, option in ipairs(entry.options or {}) do
      settings[j] = option.name .. "=" .. option.default
    end
    local suffix = settings[1] and " [" .. table.concat(settings, " ") .. "]" or ""
    rows[i] = { entry.name, entry.summary .. suffix }
  end
  return rows
end

local function describe_model(described)
  local params, presets = {}, {}
  for i, name in ipairs(tables.sorted_keys(described.params)) do
    local param = described.params[name]
    local choices = {}
    for j, choice in ipairs(param.choices or {}) do
      choices[j] = tostring(choice)
    end
    local default = param.default == nil and ""
      or type(param.default) == "string" and param.default
      or errors.show(param.default)
    local suffix = choices[1] and " (" .. table.concat(choices, ", ") .. ")" or ""
    params[i] = { name .. "=" .. default, (param.help or "") .. suffix }
  end
  for i, name in ipairs(tables.sorted_keys(described.presets)) do
    presets[i] = { name, described.presets[name].help or "" }
  end
  io.write(described.name, described.help and ": " .. described.help or "", "\n")
  if params[1] then io.write("parameters\n", format.columns(params, "  ")) end
  if presets[1] then io.write("presets\n", format.columns(presets, "  ")) end
end

function list.configure(command)
  command:argument("topic", "models, queues, schedulers, partitioners, or a model."):args "?"
end

function list.run(args)
  local known = {}
  for _, topic in ipairs(topics) do
    local name, entries = topic[1], topic[2]
    if args.topic == name then return io.write(format.columns(rows_of(entries()))) and 0 end
    if not args.topic then io.write(name, "\n", format.columns(rows_of(entries()), "  ")) end
    known[name] = true
  end
  if not args.topic then return 0 end
  for _, name in ipairs(model.bundled()) do
    known[name] = true
  end
  if not known[args.topic] and not args.topic:find "[./]" then
    errors.usage("cannot list '%s'%s", args.topic, errors.suggest(args.topic, known))
  end
  describe_model(model.resolve(args.topic))
end

return list
