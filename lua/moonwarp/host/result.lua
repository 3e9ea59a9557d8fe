--- Reads a result out of the kernel.
local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C
local native = require "moonwarp_bindings.native"

---@class mw.Summary of a sample or, without `n` and `sd`, of a level
---@field n? integer
---@field mean number
---@field sd? number
---@field min number
---@field max number
---@field p50? number
---@field [string] number likewise each of the run's other percentiles
---@field histogram? mw.Bucket[] by rising value
---@field buckets? string packed, until moonwarp.host.histograms takes them out

---@class mw.Result
---@field model string
---@field params table<string, any>
---@field seed integer
---@field time number
---@field reason "end_time"|"drained"|"stopped"|"interrupted"
---@field events integer committed
---@field pending integer events that still wait
---@field digest string
---@field metrics table<string, number|mw.Summary>
---@field networks? mw.NetworkReport[] what `from_file` read in setup
---@field waiting? { file: string, line: integer, count: integer }[] processes, if the run drained
---@field timing? mw.Timing with `--timing`
---@field stats table<string, any> numbers and words; the only part that may vary between runs

local result = {}

local result_type, summary_type = ffi.typeof "mw_result", ffi.typeof "mw_summary"

--- Why a run ended, by the kernel's number.
---@type table<integer, string>
result.REASONS = {
  [C.MW_END_TIME] = "end_time",
  [C.MW_DRAINED] = "drained",
  [C.MW_STOPPED] = "stopped",
  [C.MW_INTERRUPTED] = "interrupted",
}

--- The kernel's number for one of those.
---@param reason string
---@return integer
function result.reason_number(reason) return C["MW_" .. reason:upper()] end

local counts = {
  "processed",
  "rolled_back",
  "rollbacks",
  "anti_messages",
  "gvt_rounds",
  "checkpoints",
  "coasted",
  "packets",
  "migrations",
  "counted_memory",
}

local function metric_of(summary)
  if summary.kind == C.MW_COUNT then return summary.sum end
  local metric = { mean = summary.mean, min = summary.min, max = summary.max }
  if summary.kind == C.MW_OBSERVE then
    metric.n, metric.sd = summary.n, summary.sd
  end
  return metric
end

local buckets_type = ffi.typeof "mw_bucket[?]"

--- `fields` has the name of each percentile. See moonwarp.host.histograms for `buckets`.
local function add_distribution(sample, sim, index, fields)
  for percent, field in pairs(fields) do
    sample[field] = C.mw_sim_percentile(sim, index, percent)
  end
  local count = tonumber(C.mw_sim_histogram(sim, index, nil, 0))
  local buckets = buckets_type(count)
  C.mw_sim_histogram(sim, index, buckets, count)
  sample.buckets = ffi.string(buckets, ffi.sizeof(buckets))
end

local function stats_of(raw)
  local stats = { peak_memory = native.peak_memory() }
  for _, name in ipairs(counts) do
    stats[name] = tonumber(raw.stats[name])
  end
  local events, sent = stats.processed - stats.rolled_back, tonumber(raw.stats.sent)
  stats.efficiency = stats.processed > 0 and events / stats.processed or 1
  stats.commitment_ratio = events > 0 and stats.processed / events or 1
  stats.lock_wait_seconds = tonumber(raw.stats.lock_wait) / 1e9
  -- Windows count the events received against those handled, which may be fewer.
  stats.remote_share = sent > 0 and math.min(tonumber(raw.stats.sent_remote) / sent, 1) or 0
  stats.comparisons = raw.stats.comparisons > 0 and tonumber(raw.stats.comparisons) or nil
  return stats
end

--- Sets the stats that depend on the seconds spent running.
---@param progress table
---@param seconds number
---@return table progress
function result.timed(progress, seconds)
  local stats = progress.stats
  stats.seconds = seconds
  -- The events before a snapshot took none of this run's time.
  stats.events_per_second = seconds > 0 and (stats.processed - stats.rolled_back) / seconds or 0
  return progress
end

--- The time, reason, events and stats, which can be read at any moment.
---@param sim ffi.cdata*
---@param seconds number spent running so far
---@return table progress, ffi.cdata* raw
function result.progress(sim, seconds)
  local raw = result_type()
  C.mw_sim_result(sim, raw)
  local progress = {
    time = raw.time,
    reason = result.REASONS[raw.reason],
    events = tonumber(raw.events),
    pending = tonumber(raw.pending),
    stats = stats_of(raw),
  }
  return result.timed(progress, seconds), raw
end

--- Those, with the digest and metrics of the latest finish phase.
---@param sim ffi.cdata*
---@param seconds number
---@param percentiles number[]
---@return mw.Result
function result.read(sim, seconds, percentiles)
  local read, raw = result.progress(sim, seconds)
  read.digest, read.metrics = bit.tohex(raw.digest, 16), {}
  -- What waits after a drained run would come only at an infinite time.
  if read.reason == "drained" then read.pending = 0 end
  local summary, fields = summary_type(), {}
  for _, percent in ipairs(percentiles) do
    fields[percent] = "p" .. require("moonwarp.util.number").format(percent)
  end
  for i = 0, tonumber(raw.metric_count) - 1 do
    C.mw_sim_metric(sim, i, summary)
    local metric = metric_of(summary)
    if summary.kind == C.MW_OBSERVE then add_distribution(metric, sim, i, fields) end
    read.metrics[ffi.string(summary.name)] = metric
  end
  return read
end

return result
