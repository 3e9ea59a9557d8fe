--- The part of a parallel run's page that tells how the engine fared. Unlike the rest, it differs
--- from one run to the next.
local advice = require "moonwarp.report.advice"
local format = require "moonwarp.util.format"
local leg_methods = require "moonwarp.host.leg_methods"
local markup = require "moonwarp.report.markup"
local methods = require "moonwarp.report.methods"
local over_time = require "moonwarp.report.over_time"
local tables = require "moonwarp.util.tables"

local MOST_WORKERS, MOST_LPS = 256, 10

--- Waiting is timed. The rest is divided in proportion to the events.
local function time_chart(efforts, seconds)
  local series = tables.map(
    { "committed events", "events rolled back", "replaying after a rollback", "waiting" },
    function(name) return { name = name } end
  )
  local ticks = {}
  for worker = 1, math.min(#efforts, MOST_WORKERS) do
    local effort = efforts[worker]
    local events = effort.processed + effort.coasted
    local waited = events > 0 and math.min(effort.waited, seconds) or seconds
    local each = (seconds - waited) / math.max(events, 1)
    local undone = math.min(effort.rolled_back, effort.processed)
    local parts =
      { (effort.processed - undone) * each, undone * each, effort.coasted * each, waited }
    for i, part in ipairs(parts) do
      series[i][worker] = { worker, part }
    end
    ticks[worker] = { worker, tostring(worker) }
  end
  return {
    title = "Where each worker's time went",
    style = "bars",
    stacked = true,
    whole_x = true,
    categories = #ticks <= 12,
    ticks = #ticks <= 12 and ticks or nil,
    series = series,
    xlabel = "worker",
    ylabel = "seconds",
    note = "Waiting is timed, and the rest is divided in proportion to the events."
      .. (#efforts > #ticks and (" Only the first %d workers are drawn."):format(#ticks) or ""),
  }
end

local function course_charts(run)
  local function series(name, value_of)
    local points = over_time.series(run, function(interval) return value_of(interval.amount) end)
    points.name = name
    return points
  end
  local function chart(title, ylabel, ...) return over_time.chart(run, title, ylabel, { ... }) end
  local function share_of(method)
    return series(method, function(gain)
      local total = 0
      for _, each in ipairs(leg_methods) do
        total = total + gain[each]
      end
      return 100 * gain[method] / total
    end)
  end
  local charts = {
    chart(
      "Speed",
      "events a second",
      series(
        "committed",
        function(gain) return (gain.processed - gain.rolled_back) / gain.seconds end
      ),
      series("rolled back", function(gain) return gain.rolled_back / gain.seconds end)
    ),
    chart(
      "Rollbacks",
      "rollbacks in the interval",
      series(nil, function(gain) return gain.rollbacks end)
    ),
    chart("GVT", "rounds in the interval", series(nil, function(gain) return gain.gvt_rounds end)),
  }
  if run.options.engine == "auto" then
    local shares = tables.map(leg_methods, share_of)
    table.insert(charts, 1, chart("Method", "% of the running time", unpack(shares)))
  end
  return unpack(charts)
end

local function kind_of(shape, id)
  for _, group in ipairs(shape.groups) do
    if id < group.first + group.count then return markup.name(group.kind) end
  end
end

local function busiest_lps(run, efforts)
  local all, total = {}, 0
  for worker, effort in ipairs(efforts) do
    total = total + effort.load
    for _, each in ipairs(effort.busiest) do
      all[#all + 1], each.worker = each, worker
    end
  end
  table.sort(all, function(a, b) return a.load > b.load or a.load == b.load and a.id < b.id end)
  local rows = tables.map(all, function(each, i)
    local share = ("%.2g"):format(100 * each.load / total):gsub("1e%+02", "100")
    local row = { tostring(each.id), kind_of(run.shape, each.id), tostring(each.worker), share }
    return i <= MOST_LPS and row or nil
  end)
  local section =
    { title = "The busiest LPs", notes = { "Estimated from a sample of the events." } }
  section.header, section.rows = { "LP", "kind", "worker", "% of events" }, rows
  return rows[1] and section or nil
end

---@param run mw.RunRecord
---@return mw.Section[]
return function(run)
  local stats = run.result.stats
  if run.options.threads * run.options.ranks == 1 and stats.gvt_rounds == 0 then return {} end
  local efforts = run.recording.ending.efforts
  local section = { title = "The engine", notes = advice(run.result, run.options) }
  if run.is_replay then table.insert(section.notes, 1, "As measured in a replay for this page.") end
  section.facts = {
    { "efficiency", ("%.1f%%"):format(100 * stats.efficiency) },
    { "rollbacks", format.number(stats.rollbacks) },
    { "events rolled back", format.number(stats.rolled_back) },
    { "anti-messages", format.number(stats.anti_messages) },
    { "GVT rounds", format.number(stats.gvt_rounds) },
    { "sent to another worker", ("%.1f%%"):format(100 * stats.remote_share) },
  }
  if stats.moves then table.insert(section.facts, 1, { "ran", methods(stats) }) end
  section.charts = { time_chart(efforts, stats.seconds) }
  if run.intervals[1] then section.charts = { section.charts[1], course_charts(run) } end
  return { section, busiest_lps(run, efforts) }
end
