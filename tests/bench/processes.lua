-- What processes cost: in time against the handlers of `mm1`, and in memory.
local timing = require "tests.support.timing"

local QUEUE = "tests/bench/models/queue_processes.lua way="

timing.header("A million customers", "Seconds", "Over `mm1`")
local runs = timing.compare {
  timing.run "mm1 --end-time 1111111",
  timing.run(QUEUE .. "store"),
  timing.run(QUEUE .. "resource"),
}
for i, name in ipairs { "`mm1`, in handlers", "Through a store", "A process each" } do
  timing.row(name, runs[i].seconds, runs[i].over(1))
end

timing.header("A million processes that wait", "Peak memory, MB")
for _, case in ipairs {
  { "In a line", "line" },
  { "For a delay", "delay" },
  { "In a line, with a timeout", "timeout" },
} do
  local run = timing.compare({ timing.run("tests/bench/models/waiting.lua way=" .. case[2]) })[1]
  timing.row(case[1], timing.megabytes(run.output))
end

timing.header("Model", "Sequential, s", "Gain from 2 threads")
runs = timing.compare {
  timing.run "examples/factories.lua",
  timing.run "examples/factories.lua --threads 2",
}
timing.row("`examples/factories.lua`", runs[1].seconds, runs[1].over(2))
