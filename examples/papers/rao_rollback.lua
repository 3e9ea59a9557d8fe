-- Rao and Higiro, 7.2.3 and 7.2.4: under Time Warp on MPI, with a lambda of 10 and 10 or 20 events
-- an LP, the two-tier ladder and the three-tier heap beat the ladder queue, because they cancel a
-- sender's events without scanning all. The grid (ph3), the window and the anti-messages are the
-- paper's. Unlike its simulator, Moonwarp throttles a worker that wastes half of its work, even
-- under a fixed window.
return require("moonwarp").experiment {
  name = "Rao and Higiro: 2t-ladder under rollback",
  model = "phold",
  params = { rows = 100, cols = 10, lambda = 10 },
  options = { end_time = 50, ranks = 2, window = 10, cancel = "range" },
  vary = { events = { 10, 20 }, queue = { "ladder", "2t-ladder", "3t-heap" } },
  replications = 5,
  timing = true,
  timeout = 30,
  measures = { "events_per_second", "rolled_back" },
  quick = {
    options = { end_time = 3, ranks = 1, threads = 2 },
    vary = { events = { 2 } },
    replications = 1,
  },
}
