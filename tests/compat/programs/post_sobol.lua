-- The experiment of files/sobol.sqlite.
return require("moonwarp").experiment {
  model = "post.lua",
  design = "sobol",
  samples = 8,
  vary = {
    gap = { min = 1, max = 4 },
    offices = { min = 2, max = 9, integer = true },
    service = { choices = { "first", "second" } },
  },
  measures = { "delivered" },
  sensitivity = { success = function(point) return point.metrics.delivered > 40 end },
}
