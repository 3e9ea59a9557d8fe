-- Records a profile by running a model on the sequential engine.

local profile = require "moonwarp.partition.profile"
local simulation = require "moonwarp.simulation"

local profiler = {}

---@param model mw.Model|string
---@param options mw.Options?
---@param hooks mw.Hooks? is given the counter
---@return mw.Profile
---@return mw.Result
function profiler.record(model, options, hooks)
  hooks = hooks or {}
  hooks.traffic = profile.counter()
  local result, shape = simulation.run_once(model, options, hooks)
  return profile.from_counter(hooks.traffic, shape.lps), result
end

return profiler
