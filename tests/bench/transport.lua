-- Prints the table of costs in docs/clusters.md: two ranks on this machine, over shared memory and
-- over TCP on loopback. Each figure is the least of several short stretches.
--   ./moonwarp script tests/bench/transport.lua
local mw = require "moonwarp"
local seconds = require("moonwarp_bindings.native").seconds

local STARTS, STRETCHES, LPS = 3, 25, 1024
local LOCAL = "--mca oob_tcp_if_include lo --mca btl_tcp_if_include lo --mca btl self,"

local function model(lps, init, hop)
  local spec = { state = mw.struct { unused = "double" }, init = init, on = { hop = hop } }
  return mw.model { setup = function(world) world:add("node", lps, spec) end }
end

-- Every event goes `shift` LPs on: 0 keeps it on its rank, and half the LPs sends it to the other.
local function stream(shift)
  local function hop(lp) lp:send((lp.id - 1 + shift) % LPS + 1, 1 + lp:random(), "hop") end
  return model(LPS, function(lp)
    for _ = 1, 16 do
      hop(lp)
    end
  end, hop)
end

local function pass(lp) lp:send(3 - lp.id, 1, "hop") end
local token = model(2, function(lp)
  if lp.id == 1 then pass(lp) end
end, pass)

-- With a window of 0, each tick waits for a round.
local function tick(lp) lp:send(lp.id, 1, "hop") end
local clocks = model(2, tick, tick)

local function least(repeats, measure)
  local best = math.huge
  for i = 1, repeats do
    best = math.min(best, measure(i))
  end
  return best
end

-- The seconds that a stretch of the run takes for each one that it adds to a stat.
local function cost(chosen, options, stretch, stat)
  local sim = mw.simulation(chosen, options)
  local before = sim:run(stretch):result()
  local best = least(STRETCHES, function(i)
    local after = sim:run(stretch * (i + 1)):result()
    local count = stat and after.stats[stat] - before.stats[stat] or after.events - before.events
    local spent = after.stats.seconds - before.stats.seconds
    before = after
    return spent / count
  end)
  sim:close()
  return best
end

local function measure(transport)
  local function options(more)
    more.ranks, more.mpi_args = 2, LOCAL .. transport
    return more
  end
  local start = least(STARTS, function()
    local started = seconds()
    mw.run(token, options { end_time = 0 })
    return seconds() - started
  end)
  return {
    ("%.2f s"):format(start),
    ("%.0f ns"):format(2e9 * cost(stream(0), options {}, 10)),
    ("%.0f ns"):format(2e9 * cost(stream(LPS / 2), options {}, 10)),
    ("%.1f µs"):format(1e6 * cost(token, options {}, 200)),
    ("%.1f µs"):format(1e6 * cost(clocks, options { window = 0 }, 200, "gvt_rounds")),
    ("%.1f µs"):format(
      1e6 * cost(clocks, options { window = 0, gvt = "sync" }, 200, "gvt_rounds")
    ),
  }
end

local memory, tcp = measure "vader", measure "tcp"
print "| Two ranks | Shared memory | TCP on loopback |\n|---|---|---|"
for i, name in ipairs {
  "Starting and ending a job",
  "An event that stays on its rank, in one rank's time",
  "An event that goes to the other rank, in one rank's time",
  "One hop of a lone event between the ranks",
  "An `async` round",
  "A `sync` round",
} do
  print(("| %s | %s | %s |"):format(name, memory[i], tcp[i]))
end
