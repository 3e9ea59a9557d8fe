-- Dahl, Chetlur and Wilsey, section 4: on PHOLD the multi-list makes 9.9 times as many timestamp
-- comparisons as the append queue. Sequential runs make the counts exact and repeatable.
return require("moonwarp").experiment {
  name = "Dahl, Chetlur and Wilsey: comparisons on PHOLD",
  model = "phold",
  params = { cols = 10, time = "continuous" },
  options = { end_time = 500, queue_option = { count_comparisons = true } },
  vary = { rows = { 2, 5, 10 }, queue = { "append", "multi-list" } },
  replications = 5,
  measures = { "comparisons" },
  quick = { options = { end_time = 10 }, replications = 1 },
}
