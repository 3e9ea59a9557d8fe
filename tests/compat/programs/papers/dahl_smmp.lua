-- Dahl, Chetlur and Wilsey, section 4: on SMMP the multi-list makes 2.0 times as many timestamp
-- comparisons as the append queue. Sequential runs make the counts exact and repeatable.
return require("moonwarp").experiment {
  name = "Dahl, Chetlur and Wilsey: comparisons on SMMP",
  model = "smmp",
  options = { end_time = 20000, queue_option = { count_comparisons = true } },
  vary = { processors = { 4, 16, 32 }, queue = { "append", "multi-list" } },
  replications = 5,
  measures = { "comparisons" },
  quick = { options = { end_time = 10 }, replications = 1 },
}
