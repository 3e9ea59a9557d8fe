-- How long a customer spends at a single server as the load rises, with 95% intervals.
-- Theory gives 1 / (1 - arrival_rate).
return require("moonwarp").experiment {
  name = "Time in an M/M/1 system",
  model = "mm1",
  options = { end_time = 50000 },
  warmup = 1000,
  vary = { arrival_rate = { min = 0.5, max = 0.9, steps = 5 } },
  replications = 10,
  quick = { options = { end_time = 2000 }, replications = 2 },
}
