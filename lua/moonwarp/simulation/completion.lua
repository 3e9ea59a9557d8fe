--- Completes the kernel's result with what only the host and the workers' Lua states know.
local histograms = require "moonwarp.host.histograms"

local completion = {}

--- The legs and the workers both count: a worker's least delay starts afresh with each leg.
local function add_parallel_stats(stats, instance)
  local loads = instance:call { module = "inspect", action = "load" }
  local least_delay = instance.legs and instance.legs.totals.least_delay or math.huge
  local total, worker, lp = 0, loads[1], loads[1]
  for _, load in ipairs(loads) do
    total, least_delay = total + load.total, math.min(least_delay, load.least_delay)
    worker, lp = load.total > worker.total and load or worker, load.most > lp.most and load or lp
  end
  stats.lookahead = least_delay < math.huge and least_delay or nil
  if total == 0 then return end
  stats.workers, stats.busiest_worker_share = #loads, worker.total / total
  stats.busiest_lp, stats.busiest_lp_share = lp.busiest, lp.most / total
end

local function add_stats(stats, instance)
  local options, saver, quality = instance.options, instance.saver, instance.shape.quality or {}
  stats.setup_seconds, stats.engine = instance.setup_seconds, options.engine or "sequential"
  stats.edge_cut, stats.balance = quality.edge_cut, quality.balance
  if saver then
    stats.saves, stats.save_seconds = saver.count, saver.seconds
  end
  if instance.legs then instance.legs:add_stats(stats) end
  if options.threads > 1 or instance.has_ranks then add_parallel_stats(stats, instance) end
end

--- Adds every field but `model` and `params`. Call it after the finish phase.
---@param result mw.Result as the workers gave it
---@param instance mw.Instance
---@return mw.Result result
function completion.complete(result, instance)
  histograms.attach(result.metrics)
  result.seed, result.networks = instance.options.seed, instance.shape.networks
  if instance.shape.has_processes and result.reason == "drained" then
    result.waiting = require("moonwarp.simulation.processes").waiting(instance)
  end
  if instance.hooks.timing then
    local reports = instance:call { module = "timing", action = "report" }
    result.timing = require "moonwarp.host.timing"(reports)
  end
  add_stats(result.stats, instance)
  return result
end

return completion
