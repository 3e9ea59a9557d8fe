-- Rao and Higiro, section 6: of PHOLD's parameters, the events an LP has and lambda decide whether
-- the three-tier heap beats the ladder queue. The paper takes 2,500 samples.
return require("moonwarp").experiment {
  name = "Rao and Higiro: what makes 3t-heap beat ladder",
  model = "phold",
  params = { cols = 10 },
  design = "sobol",
  samples = 128,
  vary = {
    events = { min = 1, max = 20, integer = true },
    lambda = { min = 1, max = 10 },
    self_events = { min = 0, max = 1 },
    granularity = { min = 0, max = 10, integer = true },
    rows = { min = 50, max = 150, integer = true },
    end_time = { min = 30, max = 60 },
    queue = { "ladder", "3t-heap" },
  },
  timing = true,
  sensitivity = { measure = "seconds", lower = { queue = "3t-heap" }, than = { queue = "ladder" } },
  quick = { samples = 3, vary = { end_time = { min = 2, max = 4 } } },
}
