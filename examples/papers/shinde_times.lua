-- Shinde, Gupta and Wilsey, sections 4 and 6.2: a unified input queue with relaxed comparison, or a
-- ladder queue, cuts the cost of comparing events in PCS, and SIMD comparison gains nothing. As
-- there, times are whole numbers and each thread has its own LPs and schedule queue.
local function point(queue, input_queue, compare, ...)
  return { queue = queue, input_queue = input_queue, compare = compare, queue_option = { ... } }
end

return require("moonwarp").experiment {
  name = "Shinde, Gupta and Wilsey: event rates on PCS",
  model = "pcs",
  params = { rows = 50, cols = 100, time = "whole" },
  options = { end_time = 50, engine = "timewarp", threads = 2 },
  points = {
    point("multiset", "split", "strict"),
    point("multiset", "split", "simd"),
    point("multiset", "unified", "strict"),
    point("multiset", "split", "relaxed"),
    point("multiset", "unified", "relaxed"),
    point("ladder", "split", "strict", "heads=true", "split=false"),
    point("ladder-unsorted", "split", "strict"),
  },
  compare = point("multiset", "split", "strict"),
  replications = 5,
  timing = true,
  measures = { "events_per_second" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
