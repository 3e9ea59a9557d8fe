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

--- To three digits, which is what they are good for. Nil if it has none.
local function describe_percentiles(sample)
  local percents, parts = {}, {}
  for field in pairs(type(sample) == "table" and sample.n ~= 0 and sample or {}) do
    local percent = tonumber(field:match "^p(%d.*)" or "")
    if percent then
      percents[#percents + 1], parts[percent] =
        percent, field .. " " .. number(tonumber(("%.3g"):format(sample[field])) or sample[field])
    end
  end
  table.sort(percents)
  return percents[1] and table.concat(tables.map(percents, function(p) return parts[p] end), "  ")
end

local function has_levels(metrics)
  for _, metric in pairs(metrics) do
    if type(metric) == "table" and not metric.n then return true end
  end
  return false
end

local function describe_ending(result, options)
  local time, end_time = number(result.time), options.end_time or math.huge
  if result.reason ~= "drained" or end_time == math.huge then
    return endings[result.reason]:format(time)
  end
  if result.time >= end_time then return "ran out of events, and reached time " .. time end
  return ("ran out of events at time %s, before its end time of %s"):format(time, number(end_time))
end

--- A run that drains early averages its levels over less time than its author may think.
local function note_on_levels(result, options)
  local end_time = options.end_time or math.huge
  local is_early = result.reason == "drained" and result.time < end_time and end_time < math.huge
  if not (is_early and has_levels(result.metrics)) then return nil end
  return ("averaged from time %s to %s; `until_end = true` in the model goes on to %s"):format(
    number(math.min(options.warmup or 0, result.time)),
    number(result.time),
    number(end_time)
  )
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
---@param options? mw.ResolvedOptions
---@return string
return function(result, options)
  options = options or {}
  local stats, metrics = result.stats, {}
  for _, name in ipairs(tables.sorted_keys(result.metrics)) do
    metrics[#metrics + 1] = { name, describe_metric(result.metrics[name]) }
    local percentiles = describe_percentiles(result.metrics[name])
    metrics[#metrics + 1] = percentiles and { "", percentiles }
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
  run[4] = stats.moves and { "engine", require "moonwarp.report.methods"(stats) }
  if stats.gvt_rounds > 0 then
    local line = "%.1f%% efficient, %s rollbacks, %.1f%% of events remote"
    run[#run + 1] = {
      stats.moves and "parallel" or "time warp",
      line:format(stats.efficiency * 100, number(stats.rollbacks), stats.remote_share * 100),
    }
  end
  for _, network in ipairs(result.networks or {}) do
    run[#run + 1] = { "network", network.path .. ": " .. network.summary }
  end
  run[#run + 1] = result.pending > 0 and { "pending", number(result.pending) } or nil
  local levels = note_on_levels(result, options)
  run[#run + 1] = levels and { "levels", levels }
  local advice = require "moonwarp.report.advice"(result, options)
  return ("%s %s\n%s%s%s%s%s%s"):format(
    result.model,
    describe_ending(result, options),
    format.columns(run, "  "),
    result.waiting and describe_waiting(result.waiting) or "",
    metrics[1] and "metrics\n" or "",
    format.columns(metrics, "  "),
    result.timing and require "moonwarp.cli.timing"(result.timing, stats.workers ~= nil) or "",
    advice[1] and "advice\n  " .. table.concat(advice, "\n  ") .. "\n" or ""
  )
end
