-- Gupta, 5.2: several schedule queues, chains, blocks and bags each ease the contention for one
-- shared queue, at the price of a higher commitment ratio. Raise `threads` to the cores at hand.
return require("moonwarp").experiment {
  name = "Gupta: schedulers on traffic",
  model = "traffic",
  options = { preset = "10k", end_time = 300, threads = 2 },
  points = {
    { scheduler = "shared" },
    { scheduler = "shared", schedule_queues = 2 },
    { scheduler = "chain", chain_size = 2 },
    { scheduler = "chain", chain_size = 8 },
    { scheduler = "block", block_size = 32 },
    { scheduler = "block", block_size = 256 },
    { scheduler = "hybrid" },
    { scheduler = "bag", bag_fraction = 0.05 },
    { scheduler = "bag", bag_fraction = 0.5 },
    { scheduler = "owned" },
  },
  compare = { scheduler = "shared" },
  replications = 5,
  timing = true,
  measures = { "events_per_second", "commitment_ratio", "lock_wait_seconds" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
