-- Gupta, 6.4.2 to 6.4.6: several schedule queues, chains, blocks and bags each ease the contention
-- for one shared multiset, at the price of a higher commitment ratio. The sizes are the ends of his
-- ranges. He has 4 to 64 threads: raise `threads` to the cores at hand.
local baseline = { scheduler = "shared", queue = "multiset", schedule_queues = 1 }

return require("moonwarp").experiment {
  name = "Gupta: schedulers on traffic",
  model = "traffic",
  options = { preset = "10k", end_time = 300, threads = 2 },
  points = {
    baseline,
    { scheduler = "shared", queue = "multiset", schedule_queues = 2 },
    { scheduler = "chain", queue = "multiset" }, -- of 4 events
    { scheduler = "chain", queue = "multiset", chain_size = 16 },
    { scheduler = "block", queue = "multiset" }, -- of 32 LPs
    { scheduler = "block", queue = "multiset", block_size = 256 },
    { scheduler = "bag", bag_fraction = 0.05 },
    { scheduler = "bag", bag_fraction = 0.75 },
  },
  compare = baseline,
  replications = 5,
  timing = true,
  measures = { "events_per_second", "commitment_ratio", "lock_wait_seconds" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
