-- Dahl, Chetlur and Wilsey, section 4: on RAID the multi-list makes 2.8 times as many timestamp
-- comparisons as the append queue. Sequential runs make the counts exact and repeatable.
return require("moonwarp").experiment {
  name = "Dahl, Chetlur and Wilsey: comparisons on RAID",
  model = "raid",
  options = { end_time = 200000, queue_option = { count_comparisons = true } },
  vary = { sources = { 5, 10, 20 }, queue = { "append", "multi-list" } },
  replications = 5,
  measures = { "comparisons" },
  quick = { options = { end_time = 10 }, replications = 1 },
}
