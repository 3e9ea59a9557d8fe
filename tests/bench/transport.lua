-- Prints the tables of costs in docs/clusters.md: two ranks on this machine, over shared memory and
-- over TCP on loopback. Each figure is the least of several short stretches.
--   tests/bench/run transport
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
  local m = { start = start, hop = cost(token, options {}, 200) }
  m.near, m.far = 2 * cost(stream(0), options {}, 10), 2 * cost(stream(LPS / 2), options {}, 10)
  m.async = cost(clocks, options { window = 0 }, 200, "gvt_rounds")
  m.sync = cost(clocks, options { window = 0, gvt = "sync" }, 200, "gvt_rounds")
  -- The projection, which the page explains.
  m.event, m.round = 0.9 * m.near + 0.1 * m.far, 2 * 11 * (m.async + 50e-6)
  m.light = 1000 * math.min(1 / m.event, 32768 / m.round)
  m.heavy = 1000 * math.min(1 / (m.event + 10e-6), 32768 / m.round)
  return m
end

local memory, tcp = measure "vader", measure "tcp"

local function print_table(title, rows)
  print(("| %s | Shared memory | TCP on loopback |\n|---|---|---|"):format(title))
  for _, row in ipairs(rows) do
    local name, field, scale, form = unpack(row)
    local first, second = form:format(memory[field] * scale), form:format(tcp[field] * scale)
    print(("| %s | %s | %s |"):format(name, first, second))
  end
  print()
end

print_table("Measured on two ranks", {
  { "Starting and ending a job", "start", 1, "%.2f s" },
  { "An event that stays on its rank, `near`", "near", 1e9, "%.0f ns" },
  { "An event that goes to the other rank, `far`", "far", 1e9, "%.0f ns" },
  { "One hop of a lone event between the ranks", "hop", 1e6, "%.0f µs" },
  { "An `async` round of one reduction, `step`", "async", 1e6, "%.0f µs" },
  { "A `sync` round", "sync", 1e6, "%.0f µs" },
})
print_table("Worked out for 1,000 ranks", {
  { "`event`", "event", 1e9, "%.0f ns" },
  { "`round`", "round", 1e3, "%.2f ms" },
  { "Events a second, with empty handlers", "light", 1e-6, "%.0f million" },
  { "Events a second, with handlers of 10 µs", "heavy", 1e-6, "%.0f million" },
})
