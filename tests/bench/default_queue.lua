-- The default queue on awkward populations, and against its best rival on each bundled model.
local registry = require "moonwarp.model.registry"
local timing = require "tests.support.timing"

timing.header("Nanoseconds an event", "1 pending", "1,000", "10^5", "10^7")
for _, case in ipairs {
  { "Exponential delays", "exponential" },
  { "All times equal", "equal" },
  { "Delays from 1e-9 to 1e5", "wide" },
} do
  local cells = {}
  for i, pending in ipairs { 1, 1e3, 1e5, 1e7 } do
    local words = "tests/bench/models/hold.lua delay=%s pending=%d handled=%d"
    local _, result =
      timing.once(timing.run(words:format(case[2], pending, math.max(2e6, pending))))
    cells[i] = ("%.0f"):format(1e9 / result.stats.events_per_second)
  end
  timing.row(case[1], unpack(cells))
end

local end_times = {
  { "avian", 3e6 },
  { "epidemic", 5000 },
  { "life", 30 },
  { "mm1", 5e5 },
  { "pcs", 500 },
  { "phold", 100 },
  { "raid", 1e5 },
  { "smmp", 3e4 },
  { "traffic", 2e4 },
}

timing.header("Model", "Best other queue", "`default` over it")
for _, case in ipairs(end_times) do
  local function line(queue)
    return timing.run(("%s --end-time %d --queue %s"):format(case[1], case[2], queue))
  end
  local best, least = nil, timing.once(line "default") * 4
  for _, queue in ipairs(registry.queues()) do
    local rival = queue.name ~= "default" and not queue.needs_timewarp
    local elapsed = rival
      and timing.once(("timeout -s KILL %.3f %s 2>/dev/null"):format(least, line(queue.name)))
    if elapsed and elapsed < least then
      best, least = queue.name, elapsed
    end
  end
  local runs = timing.compare { line "default", line(best or "heap") }
  timing.row("`" .. case[1] .. "`", "`" .. (best or "heap") .. "`", runs[1].over(2))
end
