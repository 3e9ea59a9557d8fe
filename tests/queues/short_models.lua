-- The acceptance models, cut short, since each runs in some sixty configurations.
return {
  { "tests/models/ties.lua", { end_time = 50 } },
  { "tests/models/tables.lua", { end_time = 12 } },
  { "tests/models/speculation.lua", { params = { rounds = 15 } } },
}
