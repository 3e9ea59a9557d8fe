-- Gupta, chapter 6: as the queue that schedules LPs, a ladder is over 20% faster than a multiset or
-- a splay tree, and one with an unsorted Bottom at least 25% faster again.
return require("moonwarp").experiment {
  name = "Gupta: schedule queues on traffic",
  model = "traffic",
  options = { preset = "10k", end_time = 1500, threads = 2, scheduler = "shared" },
  points = {
    { queue = "multiset" },
    { queue = "splay" },
    { queue = "ladder", queue_option = "heads=true" },
    { queue = "ladder-unsorted" },
    { queue = "ladder-lockfree" },
  },
  compare = { queue = "ladder", queue_option = "heads=true" },
  replications = 5,
  timing = true,
  measures = { "events_per_second", "efficiency" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
