-- Rao and Higiro, section 7.1: in sequential PHOLD the ladder queue is faster while an LP has few
-- simultaneous events, and the three-tier heap once it has many. A high lambda packs the
-- timestamps together. The grid is the paper's ph3, run for less time.
return require("moonwarp").experiment {
  name = "Rao and Higiro: 3t-heap against ladder",
  model = "phold",
  params = { rows = 100, cols = 10 },
  options = { end_time = 80 },
  vary = {
    events = { 1, 2, 5, 10, 20, 50 },
    lambda = { 1, 10 },
    queue = { "ladder", "3t-heap" },
  },
  replications = 5,
  timing = true,
  measures = { "events_per_second" },
  quick = {
    options = { end_time = 3 },
    vary = { events = { 1, 5 }, lambda = { 1 } },
    replications = 2,
  },
}
