-- Shinde, Gupta and Wilsey, section 4: against a multiset, a unified input queue with relaxed
-- comparison, or a ladder queue, spends less on comparing events in PCS with 5,000 cells. Times are
-- whole numbers, as in WARPED2: without ties, relaxed and strict comparison are the same. This
-- counts the comparisons; shinde_times.lua has the times.
local counted = "count_comparisons=true"

local function point(queue, input_queue, compare, ...)
  local options = { counted, ... }
  return { queue = queue, input_queue = input_queue, compare = compare, queue_option = options }
end

return require("moonwarp").experiment {
  name = "Shinde, Gupta and Wilsey: comparisons on PCS",
  model = "pcs",
  params = { rows = 50, cols = 100, time = "whole" },
  options = { end_time = 100, engine = "timewarp" },
  points = {
    point("multiset", "split", "strict"),
    point("multiset", "unified", "strict"),
    point("multiset", "split", "relaxed"),
    point("multiset", "unified", "relaxed"),
    point("ladder", "split", "strict", "heads=true", "split=false"),
    point("ladder-unsorted", "split", "strict"),
  },
  compare = point("multiset", "split", "strict"),
  replications = 3,
  measures = { "comparisons" },
  quick = { params = { rows = 4, cols = 4 }, replications = 1 },
}
