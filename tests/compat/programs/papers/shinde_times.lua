-- Shinde, Gupta and Wilsey: a unified input queue with relaxed comparison, or a ladder queue, cuts
-- the cost of comparing events in PCS, and SIMD comparison gains nothing.
return require("moonwarp").experiment {
  name = "Shinde, Gupta and Wilsey: event rates on PCS",
  model = "pcs",
  params = { rows = 50, cols = 100 },
  options = { end_time = 100, threads = 2, queue_option = {} },
  points = {
    { queue = "multiset", input_queue = "split", compare = "strict" },
    { queue = "multiset", input_queue = "split", compare = "simd" },
    { queue = "multiset", input_queue = "unified", compare = "relaxed" },
    { queue = "ladder", input_queue = "split", compare = "strict", queue_option = "heads=true" },
    { queue = "ladder-unsorted", input_queue = "split", compare = "strict" },
  },
  compare = { queue = "multiset", input_queue = "split", compare = "strict", queue_option = {} },
  replications = 5,
  timing = true,
  measures = { "events_per_second" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
