-- Gupta, 6.4.1: as the one schedule queue of several threads, a ladder with an unsorted Bottom is
-- over 25% faster on traffic than a sorted one, and a splay tree is the slowest. All four queues
-- have a red-black tree for each LP and one lock, and neither ladder splits its Bottom.
local sorted = { queue = "ladder", queue_option = { "heads=true", "split=false" } }

return require("moonwarp").experiment {
  name = "Gupta: schedule queues on traffic",
  model = "traffic",
  options = { preset = "10k", end_time = 300, threads = 2, scheduler = "shared" },
  points = { sorted, { queue = "ladder-unsorted" }, { queue = "multiset" }, { queue = "splay" } },
  compare = sorted,
  replications = 5,
  timing = true,
  measures = { "events_per_second", "commitment_ratio" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
