-- Rao and Higiro, section 7.2: under Time Warp the two-tier ladder beats the ladder queue, because
-- cancelling a sender's events scans one sub-bucket and not all. The window is the paper's.
return require("moonwarp").experiment {
  name = "Rao and Higiro: 2t-ladder under rollback",
  model = "phold",
  params = { rows = 100, cols = 10, receiver_range = 20 },
  options = { end_time = 50, threads = 2, window = 10, cancel = "range" },
  vary = { events = { 2, 10, 20 }, queue = { "ladder", "2t-ladder", "3t-heap" } },
  replications = 5,
  timing = true,
  timeout = 30,
  measures = { "events_per_second", "rolled_back" },
  quick = { options = { end_time = 5 }, vary = { events = { 2 } }, replications = 1 },
}
