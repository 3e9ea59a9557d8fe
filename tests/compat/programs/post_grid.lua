-- The experiment of files/grid.sqlite. The runs with a strike fail.
return require("moonwarp").experiment {
  name = "Letters by service",
  model = "post.lua",
  params = { offices = 4 },
  options = { end_time = 40 },
  points = {
    { service = "first" },
    { service = "second" },
    { service = 'by "air", é' },
    { service = "first", strike = true },
  },
  replications = 2,
  seed = 5,
  warmup = 2,
  timeout = 60,
  measures = { "transit.mean", "delivered" },
  compare = { service = "first" },
  confidence = 0.9,
  quick = { options = { end_time = 5 }, replications = 1 },
}
