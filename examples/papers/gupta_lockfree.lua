-- Gupta, 6.4.1: on traffic, a ladder whose unsorted Bottom needs no lock is nearly 90% faster than
-- one that takes the lock. The baseline is the same structure under the lock. The third point
-- differs from it only in having a sorted Bottom. None has a tree for each LP.
local locked = { queue = "ladder-lockfree", queue_option = "locked=true" }

return require("moonwarp").experiment {
  name = "Gupta: a lock-free Bottom on traffic",
  model = "traffic",
  options = { preset = "10k", end_time = 300, threads = 2, scheduler = "shared" },
  points = {
    locked,
    { queue = "ladder-lockfree" },
    { queue = "ladder", queue_option = "split=false" },
  },
  compare = locked,
  replications = 5,
  timing = true,
  measures = { "events_per_second", "commitment_ratio", "lock_wait_seconds" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
