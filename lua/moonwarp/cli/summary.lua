--- A result as a few readable lines.
local format = require "moonwarp.util.format"
local tables = require "moonwarp.util.tables"

local number = format.number

local endings = {
  end_time = "reached time %s",
  drained = "ran out of events at time %s",
  stopped = "stopped at time %s",
  interrupted = "was interrupted at time %s",
}

local function describe_metric(metric)
  if type(metric) == "number" then return number(metric) end
  local parts = {}
  for _, field in ipairs { "mean", "sd", "min", "max", "n" } do
    parts[#parts + 1] = metric[field] and field .. " " .. number(metric[field])
  end
  return table.concat(parts, "  ")
end

local MOST_LINES = 10

local function describe_waiting(places)
  local rows, total = {}, 0
  for i, place in ipairs(places) do
    total = total + place.count
    rows[i] = i <= MOST_LINES and { number(place.count), place.file .. ":" .. place.line } or nil
  end
  local more = #places > #rows and ("  and at %d more lines\n"):format(#places - #rows) or ""
  local verb = total == 1 and "process still waits" or "processes still wait"
  return ("%s %s\n%s%s"):format(number(total), verb, format.columns(rows, "  "), more)
end

---@param result mw.Result
---@return string
return function(result)
  local stats, metrics = result.stats, {}
  for i, name in ipairs(tables.sorted_keys(result.metrics)) do
    metrics[i] = { name, describe_metric(result.metrics[name]) }
  end
  local speed = ("%s after %s of set-up, %sevents/s, %sB peak memory"):format(
    format.duration(stats.seconds),
    format.duration(stats.setup_seconds),
    format.scaled(stats.events_per_second),
    format.scaled(stats.peak_memory)
  )
  local run = {
    { "events", number(result.events) },
    { "digest", ("%s (seed %.0f)"):format(result.digest, result.seed) },
    { "speed", speed },
  }
  if stats.gvt_rounds > 0 then
    local line = "%.1f%% efficient, %s rollbacks, %.1f%% of events remote"
    run[4] = {
      "time warp",
      line:format(stats.efficiency * 100, number(stats.rollbacks), stats.remote_share * 100),
    }
  end
  for _, network in ipairs(result.networks or {}) do
    run[#run + 1] = { "network", network.path .. ": " .. network.summary }
  end
  local advice = require "moonwarp.cli.advice"(result)
  return ("%s %s\n%s%s%s%s%s"):format(
    result.model,
    endings[result.reason]:format(number(result.time)),
    format.columns(run, "  "),
    result.waiting and describe_waiting(result.waiting) or "",
    metrics[1] and "metrics\n" or "",
    format.columns(metrics, "  "),
    advice[1] and "advice\n  " .. table.concat(advice, "\n  ") .. "\n" or ""
  )
end
