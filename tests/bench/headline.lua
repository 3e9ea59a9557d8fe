-- PHOLD against floor.c, in time and memory, and the costs of a small model.
local timing = require "tests.support.timing"

local workloads =
  { { "small", 1024, 16, 625 }, { "mid", 10000, 1, 1000 }, { "large", 100000, 10, 10 } }

local variants = { "", "state=table", "--threads 2", "state=table --threads 2", "--ranks 2" }

local function phold(lps, events, end_time, more)
  local words = "tests/bench/models/phold.lua lps=%d events=%d --end-time %d %s"
  return timing.run(words:format(lps, events, end_time, more or ""))
end

timing.header(
  "Workload",
  "Floor, s",
  "Sequential",
  "Table state",
  "2 threads",
  "2 threads, table state",
  "2 ranks",
  "MB",
  "MB, 2 threads"
)
for _, workload in ipairs(workloads) do
  local lps, events, end_time = unpack(workload, 2)
  local lines = { timing.floor(lps, events, end_time) }
  for i, more in ipairs(variants) do
    lines[i + 1] = phold(lps, events, end_time, more)
  end
  local runs, cells = timing.compare(lines), {}
  for i = 2, #runs do
    assert(runs[i].output.digest == runs[2].output.digest, "the answers differ")
    cells[i - 1] = runs[i].over(1)
  end
  cells[6], cells[7] = timing.megabytes(runs[2].output), timing.megabytes(runs[4].output)
  timing.row(workload[1], runs[1].seconds, unpack(cells))
end

timing.header("With 50 cosines an event", "Sequential, s", "Gain from 2 threads", "From 2 ranks")
local loaded = timing.compare {
  phold(10000, 1, 200, "work=50"),
  phold(10000, 1, 200, "work=50 --threads 2"),
  phold(10000, 1, 200, "work=50 --ranks 2"),
}
timing.row("mid, to time 200", loaded[1].seconds, loaded[1].over(2), loaded[1].over(3))

timing.header("Measure", "Value")
local small = timing.compare {
  timing.floor(unpack(workloads[1], 2)),
  timing.run "mm1 --end-time 1111111",
  timing.run "mm1 --end-time 0",
}
timing.row("A million customers in `mm1`, over the floor on small", small[2].over(1))
timing.row("A run with no events, ms", ("%.0f"):format(small[3].seconds * 1000))
for _, case in ipairs { { "sequential", "" }, { "2 threads", "--threads 2" } } do
  local _, long = timing.once(phold(100000, 10, 100, case[2]))
  timing.row(
    ("MB for large with ten times the end time, %s"):format(case[1]),
    timing.megabytes(long)
  )
end
