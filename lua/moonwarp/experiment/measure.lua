-- Does one run of a sweep, in a child process, and flattens its result for the store.

local posix = require "moonwarp_bindings.posix"

-- Without these the run is a job of its own, and not a rank of the one that runs the sweep.
local JOB_VARIABLES = { "^OMPI_COMM_WORLD_", "^OMPI_MCA_orte_", "^OMPI_MCA_ess", "^PMIX_", "^PMI_" }

---@param name string
---@return boolean
local function is_job_variable(name)
  for _, pattern in ipairs(JOB_VARIABLES) do
    if name:find(pattern) then return true end
  end
  return false
end

---@param measures mw.Measure[]
---@param section string
---@param name string
---@param field string
---@param value any
local function flatten(measures, section, name, field, value)
  if type(value) ~= "table" then
    value = type(value) == "number" and value or tostring(value)
    measures[#measures + 1] = { section = section, name = name, field = field, value = value }
    return
  end
  for key, item in pairs(value) do
    if key ~= "histogram" then -- hundreds of numbers, and other ones in every run
      flatten(measures, section, name, field == "" and tostring(key) or field .. "." .. key, item)
    end
  end
end

---@param model mw.Model
---@param options mw.Options
---@return mw.Outcome
return function(model, options)
  posix.unset_variables(is_job_variable)
  local result, measures = require("moonwarp.simulation").run(model, options), {}
  if result.reason == "interrupted" then return { status = "failed", error = "interrupted" } end
  flatten(measures, "result", "events", "", result.events)
  flatten(measures, "result", "time", "", result.time)
  flatten(measures, "result", "pending", "", result.pending)
  for _, section in ipairs { "metrics", "stats" } do
    for name, value in pairs(result[section]) do
      flatten(measures, section, name, "", value)
    end
  end
  return {
    status = "ok",
    reason = result.reason,
    digest = result.digest,
    measures = measures,
  }
end
