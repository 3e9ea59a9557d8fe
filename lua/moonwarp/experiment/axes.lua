-- Binds an experiment's varied names to the model's parameters and to run options, and finds
-- the axes and values that `compare` and `sensitivity` speak of.

local dataset = require "moonwarp.experiment.dataset"
local errors = require "moonwarp.util.errors"
local fingerprint = require "moonwarp.experiment.fingerprint"
local number = require "moonwarp.util.number"
local options = require "moonwarp.simulation.options"
local tables = require "moonwarp.util.tables"

local axes = {}

---@class mw.Axis
---@field given string the name as the experiment has it
---@field column string
---@field section "params"|"options"
---@field name string
---@field sampled boolean
---@field joint boolean whether it comes from `points`, and so changes with the others that do
---@field log? boolean
---@field numeric boolean whether its values are numbers, and so have an order

local NOT_VARIED = {
  params = 'name each parameter, as "params.NAME" if need be',
  seed = "set replications, and seed for the first of them",
  output = "each run gets a folder of its own under it",
}

--- A value as the rows show it: a finite number, a boolean or text.
---@param value any
---@return number|boolean|string|nil
function axes.label(value)
  local kind = type(value)
  if kind == "string" then return require("moonwarp.util.utf8").repair(value) end
  if kind == "number" then return number.is_finite(value) and value or number.format(value) end
  if kind == "nil" or kind == "boolean" then return value end
  local encoded, text = pcall(require("moonwarp.util.json").encode, value)
  return encoded and text or kind .. " " .. fingerprint.of(value):sub(1, 6)
end

---@param model mw.Model
---@param given string
---@return "params"|"options" section
---@return string name
local function bind(model, given)
  local known = { params = model.params, options = options.by_name }
  local section, name = given:match "^(%a+)%.(.+)$"
  if known[section] and not model.params[given] then
    if known[section][name] then return section, name end
    errors.usage("there is no %s%s", given, errors.suggest(name, known[section]))
  end
  if known.params[given] and known.options[given] then
    local hint = 'write ["params.%s"] or ["options.%s"]'
    errors.usage("'%s' is both a parameter and an option; " .. hint, given, given, given)
  elseif not known.params[given] and not known.options[given] then
    local hint = errors.suggest(given, tables.merge(known.params, known.options))
    errors.usage("'%s' is neither a parameter of %s nor an option%s", given, model.name, hint)
  end
  return known.params[given] and "params" or "options", given
end

---@param model mw.Model
---@param factors mw.Factor[]
---@return mw.Axis[] without `numeric`, which needs the points
function axes.bind(model, factors)
  local seen, reserved = {}, { metrics = true, stats = true, output = true }
  for _, column in ipairs(dataset.FIXED_COLUMNS) do
    reserved[column] = true
  end
  return tables.map(factors, function(factor)
    local section, name = bind(model, factor.name)
    local qualified = section .. "." .. name
    if section == "options" and NOT_VARIED[name] then
      errors.usage("%s cannot be varied: %s", name, NOT_VARIED[name])
    end
    if seen[qualified] then errors.usage("%s is varied twice", qualified) end
    seen[qualified] = true
    local labels = {}
    for _, value in ipairs(factor.values or {}) do
      local label = axes.label(value) ---@type any
      if labels[label] then
        errors.usage("vary.%s lists %s twice", factor.name, errors.show(label))
      end
      labels[label] = true
    end
    return {
      given = factor.name,
      column = reserved[factor.name] and qualified or factor.name,
      section = section,
      name = name,
      sampled = factor.range ~= nil,
      joint = not factor.range and not factor.values,
      log = factor.range and factor.range.log,
    }
  end)
end

--- Turns names and values into columns and labels, which some point must have.
---@param description mw.Study
---@param where string
---@param setting table<string, any>
---@param same? fun(label: any, wanted: any): boolean
---@return table<string, any>
function axes.setting(description, where, setting, same)
  same = same or function(label, wanted) return label == axes.label(wanted) end
  local listed, found = {}, {}
  for _, axis in ipairs(description.axes) do
    listed[axis.given] = not axis.sampled and axis or nil
  end
  for given, wanted in pairs(setting) do
    local axis = listed[given]
    if not axis then
      errors.usage(
        "%s: '%s' is not varied over a list%s",
        where,
        given,
        errors.suggest(given, listed)
      )
    end
    for _, point in ipairs(description.points) do
      local label = point.values[axis.column]
      if same(label, wanted) then found[axis.column] = label end
    end
    if found[axis.column] == nil then
      errors.usage("%s: %s never has the value %s", where, given, errors.show(wanted))
    end
  end
  return found
end

return axes
