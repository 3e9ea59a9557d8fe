--- A worker's part in recording a run for its report. All of it happens between run phases, but
--- for the ranking of emitted rows.
local ffi = require "ffi"
local frames = require "moonwarp.worker.report.frames"
local runtime = require "moonwarp.worker.runtime"
local totals = require "moonwarp.worker.report.totals"

local C = require("moonwarp_bindings.kernel").C
local context = runtime.context

local report = {}

local MOST_BUSY = 10

local thresholds = {} ---@type table<string, number> by stream
local latest = ffi.new "struct { uint64_t step; uint32_t rows; }"
local most_rows ---@type integer that the host keeps of a stream
local last_ranks = {} ---@type table<string, { threshold: number, [integer]: number }> by stream

--- No reading comes during `finish`, but no row is undone there either. So a worker that has alone
--- sent too many rows knows that the host will halve the threshold.
local function keeps_last_row(stream, rank)
  local ranks = last_ranks[stream] or { threshold = 1 }
  if rank >= ranks.threshold then return false end
  ranks[#ranks + 1] = rank
  if #ranks > most_rows then
    local kept = { threshold = ranks.threshold / 2 }
    for _, each in ipairs(ranks) do
      if each < kept.threshold then kept[#kept + 1] = each end
    end
    ranks = kept
  end
  last_ranks[stream] = ranks
  return true
end

local function rank_row(stream)
  if latest.step ~= context.serial then
    latest.step, latest.rows = context.serial, 0
  end
  latest.rows = latest.rows + 1
  local rank = C.mw_step_fraction(context, latest.rows)
  if rank >= (thresholds[stream] or 1) then return nil end
  if not C.mw_is_finishing(context) or keeps_last_row(stream, rank) then return rank end
end

--- Chooses the LPs to show, and has rows ranked from now on. Only the first worker describes the
--- maps, since all would say the same.
---@param request { most_rows: integer }
---@return { maps: mw.MapShape[], left_out: integer, cells: integer, cost: number }|false
function report.start(request)
  runtime.rank_row, most_rows = rank_row, request.most_rows
  local plan = frames.plan()
  return context.worker == 0 and require("moonwarp.worker.report.shapes")(plan)
end

function report.suspend_warmup() C.mw_suspend_warmup(context) end

---@param request { warmup: number }
function report.restore_warmup(request) C.mw_restore_warmup(context, request.warmup) end

---@class mw.ReadRequest
---@field follow? string[] the keys of the metrics to read from now on
---@field room integer for further metrics
---@field frame? boolean whether to call `show`
---@field thresholds? table<string, number>

---@param request mw.ReadRequest
---@return { totals: mw.TotalsPart, frame?: mw.FramePart, next_time: number }
function report.read(request)
  thresholds, last_ranks = request.thresholds or thresholds, {}
  return {
    totals = totals.read(request.follow, request.room),
    frame = request.frame and frames.take() or nil,
    next_time = C.mw_next_time(context),
  }
end

local function busiest_lps()
  local loads, busiest, total = C.mw_lp_loads(context), {}, 0
  for id = 1, loads ~= nil and runtime.lps or 0 do
    local load = C.mw_owns(context, id) and loads[id - 1] or 0
    total = total + load
    if load > (busiest[MOST_BUSY] and busiest[MOST_BUSY].load or 0) then
      busiest[math.min(#busiest + 1, MOST_BUSY)] = { id = id, load = load }
      table.sort(busiest, function(a, b) return a.load > b.load end)
    end
  end
  return busiest, total
end

---@class mw.Effort what one worker did
---@field processed integer
---@field rolled_back integer
---@field coasted integer
---@field waited number seconds
---@field busiest { id: integer, load: integer }[] by samples of their events
---@field load integer the samples of all its LPs

---@return mw.Effort
function report.effort()
  local raw = ffi.new "mw_worker_effort"
  C.mw_read_effort(context, raw)
  local effort = { waited = raw.waited }
  for _, name in ipairs { "processed", "rolled_back", "coasted" } do
    effort[name] = tonumber(raw[name])
  end
  effort.busiest, effort.load = busiest_lps()
  return effort
end

return report
