-- Applies an experiment's `where` to the points of its design. This comes before their values are
-- checked, so it may remove points that the model would refuse.

local errors = require "moonwarp.util.errors"
local options = require "moonwarp.simulation.options"
local tables = require "moonwarp.util.tables"
local user_code = require "moonwarp.util.user_code"

--- The value that each parameter and option has unless a point gives another, in a list of one, by
--- its qualified and its plain name. A parameter hides an option of the same name.
---@param model mw.Model
---@param shared mw.Setup
---@return table<string, [any]>
local function settings_of(model, shared)
  local settings, preset = {}, model.presets[shared.options.preset] or {}
  local function add(section, name, ...)
    local setting = {}
    for i = 1, select("#", ...) do
      if setting[1] == nil then setting[1] = select(i, ...) end
    end
    settings[name], settings[section .. "." .. name] = setting, setting
  end
  for name, option in pairs(options.by_name) do
    if name ~= "params" and name ~= "seed" then
      add("options", name, shared.options[name], option.default)
    end
  end
  local end_time = type(model.end_time) == "number" and model.end_time or nil
  add("options", "end_time", shared.options.end_time, preset.end_time, end_time)
  for name, param in pairs(model.params) do
    add("params", name, shared.params[name], (preset.params or {})[name], param.default)
  end
  return settings
end

--- Sobol indices need every sample, so `where` may remove only whole settings of the lists.
---@param points mw.DesignPoint[]
---@param verdicts boolean[]
local function check_whole(points, verdicts)
  local settings = 1 -- which the design has in the same order at each sample
  while points[settings + 1] and not points[settings + 1].swapped do
    settings = settings + 1
  end
  for i = settings + 1, #points do
    if verdicts[i] ~= verdicts[i - settings] then
      errors.usage "where cannot remove samples of a Saltelli design, whose ranges are independent"
    end
  end
end

---@param experiment mw.Experiment
---@param model mw.Model
---@param shared mw.Setup what all points have in common
---@param points mw.DesignPoint[]
---@param axes mw.Axis[]
---@return mw.DesignPoint[] kept
return function(experiment, model, shared, points, axes)
  local settings, axis_of = settings_of(model, shared), {}
  for _, axis in ipairs(axes) do
    axis_of[settings[axis.section .. "." .. axis.name] or axis] = axis
  end
  -- A misspelt name would be nil, and quietly keep or remove every point.
  local view = {
    __index = function(point, name)
      local setting = settings[name]
      if not setting then
        local message = "%s is no parameter or option. where comes before any run; "
          .. "to bound a result, use subject_to"
        error(message:format(errors.show(name)), 2)
      end
      local varied = axis_of[setting] and rawget(point, axis_of[setting].given)
      if varied ~= nil then return varied end
      return setting[1]
    end,
  }
  local verdicts = tables.map(points, function(point)
    local values = setmetatable(tables.merge(point.values), view)
    local ok, verdict = user_code.call(experiment.where, nil, values)
    if not ok then errors.usage("where: %s", verdict) end
    return verdict and true or false
  end)
  if experiment.design == "saltelli" then check_whole(points, verdicts) end
  local kept = tables.map(points, function(point, i) return verdicts[i] and point or nil end)
  if #kept == 0 then errors.usage "where holds for no point" end
  return kept
end
