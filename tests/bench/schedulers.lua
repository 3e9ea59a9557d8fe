-- Prints the table of docs/schedulers.md: `tests/bench/run schedulers [THREADS]`.
-- Each cell is the fastest of three runs, and every run must give the sequential digest.
local mw = require "moonwarp"
local timing = require "tests.support.timing"

local THREADS, RUNS = tonumber(arg and arg[1]) or 2, 3

local workloads = {
  { "PHOLD", "tests/bench/models/phold.lua", { params = { events = 4 }, end_time = 60 } },
  {
    "PHOLD, tables",
    "tests/bench/models/phold.lua",
    { params = { events = 4, state = "table" }, end_time = 40 },
  },
  {
    "PHOLD, slow events",
    "tests/bench/models/phold.lua",
    { params = { events = 4, work = 300 }, end_time = 4 },
  },
  { "Traffic", "traffic", { params = { rows = 32, cols = 32 }, end_time = 1500 } },
}

local rows = {
  { "`owned`", { scheduler = "owned" } },
  { "`shared`", { scheduler = "shared" } },
  { "`shared`, a queue for each thread", { scheduler = "shared", schedule_queues = THREADS } },
  { "`shared`, `ladder`", { scheduler = "shared", queue = "ladder" } },
  { "`shared`, `ladder-lockfree`", { scheduler = "shared", queue = "ladder-lockfree" } },
  { "`chain`", { scheduler = "chain" } },
  { "`block`", { scheduler = "block" } },
  { "`hybrid`", { scheduler = "hybrid" } },
  { "`bag`", { scheduler = "bag" } },
}

local function fastest(workload, more)
  local options, best = require("moonwarp.util.tables").merge(workload[3], more), nil
  for _ = 1, RUNS do
    local result = mw.run(workload[2], options)
    workload.digest = workload.digest or result.digest
    assert(result.digest == workload.digest, "two runs disagree")
    if not best or result.stats.seconds < best.seconds then best = result.stats end
  end
  return best
end

local function print_row(name, cell)
  local cells = { name }
  for _, workload in ipairs(workloads) do
    cells[#cells + 1] = cell(workload)
  end
  timing.row(unpack(cells))
end

print_row(THREADS .. " threads", function(workload) return workload[1] end)
print_row("---", function() return "---" end)
print_row(
  "sequential engine",
  function(workload) return ("%.2f"):format(fastest(workload, {}).events_per_second / 1e6) end
)
for _, row in ipairs(rows) do
  row[2].threads = THREADS
  print_row(row[1], function(workload)
    local stats = fastest(workload, row[2])
    local waiting = stats.lock_wait_seconds / stats.seconds / THREADS * 100
    return ("%.2f (%.2f, %.0f%%)"):format(
      stats.events_per_second / 1e6,
      stats.commitment_ratio,
      waiting
    )
  end)
end
