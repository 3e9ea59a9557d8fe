-- Quaglia, section 5.4: on the game of life under Time Warp, LOCT commits events faster than a
-- ladder queue of LPs, and a linear scan falls ever further behind as the grid grows. Only the
-- schedule of LPs changes: each LP has one sorted list of past and future events, as in the paper.
-- That has 10,000 to 100,000 cells on 32 cores; these grids give two threads a like number each.
local ladder = { queue = "ladder", queue_option = { "heads=true", "buckets=list" } }

return require("moonwarp").experiment {
  name = "Quaglia: loct, ladder and linear on life",
  model = "life",
  params = { cols = 50 },
  options = { end_time = 60, threads = 2, input_queue = "unified" },
  vary = { rows = { 12, 50, 125 } },
  points = { ladder, { queue = "loct" }, { queue = "linear" } },
  compare = ladder,
  replications = 5,
  timing = true,
  measures = { "events_per_second", "efficiency" },
  quick = { options = { end_time = 1 }, vary = { rows = { 4 } }, replications = 1 },
}
