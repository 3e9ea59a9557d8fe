-- Quaglia, section 5.4: on the game of life under Time Warp, LOCT commits events faster than a
-- ladder queue of LPs, and a linear scan falls ever further behind as the grid grows. The paper
-- has 10,000 to 100,000 cells on 32 cores; these grids give two threads a like number each.
return require("moonwarp").experiment {
  name = "Quaglia: loct, ladder and linear on life",
  model = "life",
  params = { cols = 50 },
  options = { end_time = 20, threads = 2 },
  vary = { rows = { 12, 25, 60, 125 } },
  points = {
    { queue = "ladder", queue_option = "heads=true" },
    { queue = "loct" },
    { queue = "linear" },
  },
  compare = { queue = "ladder", queue_option = "heads=true" },
  replications = 5,
  timing = true,
  measures = { "events_per_second" },
  quick = { options = { end_time = 1 }, vary = { rows = { 4 } }, replications = 1 },
}
