-- Which parameters decide whether customers spend more than five units of time at a server?
-- The two rates should. The length of the run should not.
return require("moonwarp").experiment {
  name = "What makes an M/M/1 system slow",
  model = "mm1",
  design = "sobol",
  samples = 256,
  vary = {
    arrival_rate = { min = 0.3, max = 1 },
    service_rate = { min = 1, max = 1.3 },
    end_time = { min = 5000, max = 20000, log = true },
  },
  warmup = 500,
  replications = 2,
  measures = { "time_in_system.mean" },
  sensitivity = {
    success = function(point) return point.metrics.time_in_system.mean < 5 end,
  },
  quick = { samples = 16, replications = 1 },
}
