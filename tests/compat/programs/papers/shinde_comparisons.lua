-- Shinde, Gupta and Wilsey: against a multiset, a unified input queue with relaxed comparison and
-- a partly sorted ladder queue spend less on comparing events in PCS. This counts the comparisons;
-- shinde_times.lua has the times.
local counted, of_heads = "count_comparisons=true", { "count_comparisons=true", "heads=true" }

return require("moonwarp").experiment {
  name = "Shinde, Gupta and Wilsey: comparisons on PCS",
  model = "pcs",
  params = { rows = 50, cols = 100 },
  options = { end_time = 100, engine = "timewarp", queue_option = counted },
  points = {
    { queue = "multiset", input_queue = "split", compare = "strict" },
    { queue = "multiset", input_queue = "unified", compare = "relaxed" },
    { queue = "ladder", input_queue = "split", compare = "strict", queue_option = of_heads },
    { queue = "ladder-unsorted", input_queue = "split", compare = "strict" },
  },
  compare = {
    queue = "multiset",
    input_queue = "split",
    compare = "strict",
    queue_option = counted,
  },
  replications = 3,
  measures = { "comparisons" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
