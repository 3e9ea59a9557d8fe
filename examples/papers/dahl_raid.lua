-- Dahl, Chetlur and Wilsey, section 4: under Time Warp, on RAID, the multi-list makes 2.8 times as
-- many timestamp comparisons as append queues. The paper does not say which way the multi-list is
-- searched, so both ways are tried.
local counted = "count_comparisons=true"

return require("moonwarp").experiment {
  name = "Dahl, Chetlur and Wilsey: comparisons on RAID",
  model = "raid",
  options = { end_time = 200000, engine = "timewarp", threads = 2 },
  vary = { sources = { 5, 10, 20 } },
  points = {
    { queue = "append", queue_option = counted },
    { queue = "multi-list", queue_option = counted },
    { queue = "multi-list", queue_option = { counted, "search=forward" } },
  },
  compare = { queue = "append", queue_option = counted },
  replications = 5,
  measures = { "comparisons", "rolled_back" },
  quick = { options = { end_time = 10 }, replications = 1 },
}
