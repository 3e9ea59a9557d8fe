--- A model's parameters: their descriptions, and the values of one run.
local errors = require "moonwarp.util.errors"
local values = require "moonwarp.util.values"

---@class mw.Param: mw.Description
---@field default? any
---@field help? string

local params = {}

local fields = {
  default = "any",
  min = "number",
  max = "number",
  integer = "boolean",
  choices = "table",
  help = "string",
}

local function describe(spec)
  local param = setmetatable({}, params)
  for field in pairs(fields) do
    param[field] = spec[field]
  end
  if spec.min or spec.max or spec.integer then
    param.type = "number"
  elseif spec.default ~= nil and not spec.choices then
    param.type = type(spec.default)
  end
  return param
end

--- Describes a parameter. Its type is that of its default.
---@param spec mw.Param
---@return mw.Param
function params.define(spec)
  errors.check_fields("mw.param", spec, fields)
  local param = describe(spec)
  local problem = param.default ~= nil and values.problem(param, param.default)
  if problem then error("mw.param: the default " .. problem, 2) end
  return param
end

--- The description of a value in a model's `params`, which may be a bare default.
---@param value any
---@return mw.Param
function params.description(value)
  return getmetatable(value) == params and value or describe { default = value }
end

--- The description of the model's parameter of this name. Raises if there is none.
---@param model mw.Model
---@param name any
---@return mw.Param
function params.find(model, name)
  local param = model.params[name]
  if param then return param end
  local hint = errors.suggest(name, model.params)
  if require("moonwarp.model.option_schema").by_name[name] then
    hint = "; that is a run option" .. hint
  end
  errors.usage("%s has no parameter %s%s", model.name, errors.show(name), hint)
end

--- Raises unless the model has this parameter and it can take this value.
---@param model mw.Model
---@param name any
---@param value any
function params.check(model, name, value)
  local problem = values.problem(params.find(model, name), value)
  if problem then errors.usage("parameter %s %s", name, problem) end
end

--- The defaults, overridden by each table in turn.
---@param model mw.Model
---@param layers table<string, any>[]
---@return table<string, any>
function params.resolve(model, layers)
  local resolved = {}
  for name, param in pairs(model.params) do
    resolved[name] = param.default
  end
  for _, layer in ipairs(layers) do
    for name, value in pairs(layer) do
      params.check(model, name, value)
      resolved[name] = value
    end
  end
  return resolved
end

return params
