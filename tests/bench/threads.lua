-- What a second thread gains or costs, what a round of windows costs, and how Time Warp's automatic
-- settings compare with fixed ones.
local shell = require "tests.support.shell"
local timing = require "tests.support.timing"

local function program(name, words) return "tests/compat/programs/" .. name .. ".lua " .. words end

timing.header(
  "Model",
  "1 thread, s",
  "2 threads",
  "Mostly by",
  "Time Warp",
  "Two runs",
  "8 threads"
)
for _, case in ipairs {
  { "`hospital`", program("hospital", "days=16") },
  { "`network`", program("network", "duration=900") },
  { "`raft`", program("raft", "") },
  { "`wildlife`", program("wildlife", "") },
  { "PHOLD mid, table state", program("habits", "way=numbers --end-time 2000") },
  { "20 LPs of 10,000 records", program("habits", "way=large lps=20") },
  { "20 lists that only grow", program("habits", "way=growing lps=20") },
  { "A busy region that moves", program("habits", "way=lopsided") },
  { "`pcs` 10k", "pcs --preset 10k" },
  { "`traffic` 10k", "traffic --preset 10k" },
  { "`epidemic` 10k-ws", "epidemic --preset 10k-ws" },
  { "One list, fed without delay", program("collector", "") },
  { "`raid`", "raid" },
  { "`smmp`", "smmp" },
  { "One token on a ring of 1,024", "tests/bench/models/serial.lua shape=ring" },
  { "Nine events in ten to one hub", "tests/bench/models/serial.lua shape=hub" },
} do
  local alone = timing.run(case[2])
  local runs = timing.compare {
    alone,
    timing.run(case[2] .. " --threads 2"),
    timing.run(case[2] .. " --threads 2 --engine timewarp"),
    "sh -c " .. shell.quote(("%s >/dev/null & %s; wait"):format(alone, alone)),
    timing.run(case[2] .. " --threads 8"),
  }
  local engine = "`" .. runs[2].output.stats.engine .. "`"
  timing.row(
    case[1],
    runs[1].seconds,
    runs[2].over(1),
    engine,
    runs[3].over(1),
    runs[4].over(1) / 2,
    runs[5].over(1)
  )
end

local RING = shell.write(
  "ring.lua",
  [[
  return require("moonwarp").model { lookahead = 1, end_time = 100000, setup = function(world)
    local function pass(lp) lp:send(3 - lp.id, 1, "pass") end
    world:add("node", 2, { init = pass, on = { pass = pass } })
  end }]]
)

timing.header("A round of windows, with one event each way", "µs")
for _, workers in ipairs { "threads", "ranks" } do
  local line = timing.run(("%s --engine conservative --%s 2"):format(RING, workers))
  local stats = timing.compare({ line })[1].output.stats
  timing.row("2 " .. workers, stats.seconds / stats.gvt_rounds * 1e6)
end

timing.header("Setting", "Values tried", "The best", "Automatic over the best")
for _, case in ipairs {
  { "window", "", { 0.03, 0.1, 0.2, 0.5 } },
  { "checkpoint-period", "state=table", { 4, 16, 32, 64 } },
} do
  local words = "tests/bench/models/phold.lua --end-time 250 --threads 2 --engine timewarp "
    .. case[2]
  local lines = { timing.run(words) }
  for i, value in ipairs(case[3]) do
    lines[i + 1] = timing.run(("%s --%s %s"):format(words, case[1], value))
  end
  local runs, best = timing.compare(lines), 2
  for i = 3, #runs do
    if runs[i].over(1) < runs[best].over(1) then best = i end
  end
  local name = "`" .. case[1]:gsub("-", "_") .. "`"
  timing.row(name, table.concat(case[3], ", "), tostring(case[3][best - 1]), runs[1].over(best))
end
