-- What a second thread gains or costs, and how the automatic settings compare with fixed ones.
local timing = require "tests.support.timing"

timing.header("Model", "Sequential, s", "Gain from 2 threads", "Efficiency")
for _, case in ipairs {
  { "`pcs` 10k", "pcs --preset 10k" },
  { "`traffic` 10k", "traffic --preset 10k" },
  { "`epidemic` 10k-ws", "epidemic --preset 10k-ws" },
  { "One token on a ring of 1,024", "tests/bench/models/serial.lua shape=ring" },
  { "Nine events in ten to one hub", "tests/bench/models/serial.lua shape=hub" },
} do
  local runs = timing.compare { timing.run(case[2]), timing.run(case[2] .. " --threads 2") }
  timing.row(case[1], runs[1].seconds, runs[1].over(2), runs[2].output.stats.efficiency)
end

timing.header("Setting", "Values tried", "The best", "Automatic over the best")
for _, case in ipairs {
  { "window", "", { 0.03, 0.1, 0.2, 0.5 } },
  { "checkpoint-period", "state=table", { 4, 16, 32, 64 } },
} do
  local words = "tests/bench/models/phold.lua --end-time 250 --threads 2 " .. case[2]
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
