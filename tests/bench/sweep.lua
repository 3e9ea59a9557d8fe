-- What a sweep adds to each run: the same tiny runs in a plain loop, and then in a sweep with one
-- job and a store on disk. Usage: tests/bench/run sweep
local mw = require "moonwarp"
local seconds = require("moonwarp_bindings.native").seconds

local RUNS = 500

local function milliseconds_a_run(work)
  local started = seconds()
  work()
  return (seconds() - started) / RUNS * 1000
end

local store = os.tmpname()
local swept = milliseconds_a_run(function()
  local experiment = { model = "mm1", options = { end_time = 1 }, replications = RUNS }
  assert(mw.sweep(experiment, { store = store, jobs = 1, progress = false })[RUNS].status == "ok")
end)
os.remove(store)

local model = require("moonwarp.model").resolve "mm1"
local looped = milliseconds_a_run(function()
  for seed = 1, RUNS do
    mw.run(model, { end_time = 1, seed = seed })
  end
end)

print "| A run in a loop | A run in a sweep | Overhead |\n|---|---|---|"
print(("| %.1f ms | %.1f ms | %.1f ms |"):format(looped, swept, swept - looped))
