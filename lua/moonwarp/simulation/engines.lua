--- Which engine a run's options ask for.
local errors = require "moonwarp.util.errors"
local schema = require "moonwarp.model.option_schema"

local engines = {}

--- The options that any parallel engine can take, although with one worker they select Time Warp.
local PARALLEL = { partition = true, profile = true, chaos = true }

--- Names an option or a queue that needs Time Warp, if one was chosen and is not `excused`.
local function timewarp_option(chosen, excused)
  for _, option in ipairs(schema.list) do
    if option.timewarp and chosen[option.name] and not excused[option.name] then
      return "option " .. option.name
    end
  end
  if chosen.queue == "default" then return nil end
  for _, queue in ipairs(require("moonwarp.model.registry").queues()) do
    if queue.name == chosen.queue and queue.needs_timewarp then return "queue " .. queue.name end
  end
end

local function has_queue_option(chosen)
  return chosen.queue ~= "default" or chosen.queue_option[1] or chosen.input_queue or chosen.compare
end

local function check_sequential(chosen)
  local reason = chosen.threads > 1 and "threads = " .. chosen.threads
    or chosen.ranks > 1 and "ranks = " .. chosen.ranks
    or timewarp_option(chosen, {})
  if reason then
    errors.usage("%s needs Time Warp, so it cannot go with the sequential engine", reason)
  end
end

local function check_conservative(chosen, model)
  local reason = timewarp_option(chosen, PARALLEL)
  if reason then
    errors.usage("%s needs Time Warp, so it cannot go with the conservative engine", reason)
  end
  if chosen.lookahead > 0 then return end
  errors.usage(
    "the conservative engine needs a lookahead above 0, and %s has none; declare one in mw.model "
      .. "(`moonwarp check` finds it), or use the engine auto",
    model.name
  )
end

--- Chaos selects Time Warp unless `auto` is asked for by name.
local function automatic(chosen)
  if chosen.threads * chosen.ranks == 1 then
    return timewarp_option(chosen, {}) and "timewarp" or "sequential"
  end
  local excused = { partition = true, profile = true, chaos = chosen.engine == "auto" }
  return (timewarp_option(chosen, excused) or has_queue_option(chosen)) and "timewarp" or "auto"
end

--- Raises if the other options do not go with the engine that was given.
---@param chosen mw.Options complete but for the engine, and with only the user's partition
---@param model mw.Model
---@return "auto"|"sequential"|"conservative"|"timewarp"
function engines.choose(chosen, model)
  local engine = chosen.engine or "auto"
  if engine == "auto" then engine = automatic(chosen) end
  if engine == "sequential" then check_sequential(chosen) end
  if engine == "conservative" then check_conservative(chosen, model) end
  if chosen.rebalance and not (engines.runs_legs(engine) and chosen.threads * chosen.ranks > 1) then
    errors.usage "option rebalance needs several workers, and the engine auto or conservative"
  end
  return engine
end

--- Whether the engine makes a run in legs; see moonwarp.simulation.legs.
---@param engine? string
---@return boolean
function engines.runs_legs(engine) return engine == "auto" or engine == "conservative" end

return engines
