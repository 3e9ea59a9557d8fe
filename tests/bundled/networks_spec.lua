-- roads and packets, the models that read a network, against queueing theory.
local check = require "tests.bundled.check"
local mw = require "moonwarp"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"

-- Zones 1, 2 and 3, and junction 4. The way from 1 to 2 through zone 3 is shorter, but closed.
local NETWORK = [[<NUMBER OF ZONES> 3
<NUMBER OF NODES> 4
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 4
<END OF METADATA>
1 3 9000 1 1 ;
3 2 9000 1 1 ;
1 4 1e9 1 2 ;
4 2 600 1 3 ;
]]
local TRIPS =
  "<TOTAL OD FLOW> 1210\n<END OF METADATA>\nOrigin 1\n1 : 4; 2 : 1200.0;\nOrigin 2\n1:6;"

describe("roads", function()
  local function params(demand, trips)
    return {
      network = shell.write("net.tntp", NETWORK),
      trips = shell.write("trips.tntp", trips or TRIPS),
      demand = demand,
    }
  end

  it("drives the shortest route that passes no zone, and counts each link's flow", function()
    local columns = { from = "number", to = "number", flow = "number" }
    local links, metrics = check.rows("roads", params(1), {}, "links", columns)
    assert.are.same({ 1200, 4, 6 }, { metrics.trip_time.n, metrics.within_zone, metrics.no_route })
    assert.are.same(
      { 0, 1200, 0, 1200 },
      { links[1].flow, links[2].flow, links[3].flow, links[4].flow }
    )
    assert.is_near(5, check.run("roads", params(0.01)).trip_time.mean, 0.02)
  end)

  it("has the delay of an M/D/1 queue below capacity, and of a fluid queue above it", function()
    local function delay(demand, period)
      local given = params(demand)
      given.period = period
      return function(seed) return check.run("roads", given, { seed = seed }).delay.mean end
    end
    -- At a load of 1/2, a car waits for half of the 0.1 minutes that each takes to leave.
    check.mean(0.05, 0.1, delay(0.25, 1200))
    -- At twice the capacity, a car that starts at time t waits for t.
    check.mean(30, 0.05, delay(1, 60))
  end)

  it("says what it read, in the result and in the summary", function()
    local given = params(1)
    local run = shell.command { "run", "roads", "network=" .. given.network }
    assert.matches("net.tntp: tntp, 4 nodes, 4 directed edges", run.out, 1, true)
    local read = mw.run("roads", { params = given, threads = 2 }).networks
    assert.are.same({ 1, "tntp", 4, 4 }, { #read, read[1].format, read[1].nodes, read[1].edges })
  end)

  if ranks.has_mpi then
    it("reads a gzipped network on every rank", function()
      local given = params(0.5)
      shell.run("gzip " .. shell.quote(given.network))
      local words =
        { "run", "roads", "network=" .. given.network .. ".gz", "trips=" .. given.trips }
      local alone, spread = shell.command(words).out, ranks.mpirun("-np 2", words, 60).out
      assert.matches(alone:match "digest +(%x+)", spread, 1, true)
      assert.matches("tntp, 4 nodes", spread, 1, true)
    end)
  end

  it("is run again by a sweep when one of its files changes", function()
    local given = params(0.1)
    local files = ("network = %q, trips = %q"):format(given.network, given.trips)
    local experiment = "return require('moonwarp').experiment { model = 'roads', params = { %s } }"
    local path = shell.write("roads.lua", experiment:format(files))
    local function to_do()
      return shell
        .run(("cd %s && %s"):format(path:match "^.*/", shell.line { "sweep", path })).err
        :match "(%d+) runs? to do"
    end
    assert.are.same({ "1", "0" }, { to_do(), to_do() })
    shell.write_to(given.network, (NETWORK:gsub("600", "700")))
    assert.are.equal("1", to_do())
  end)

  it("says what is wrong with a table of trips", function()
    for trips, problem in pairs {
      ["Origin 1\n9 : 1;"] = "line 2: the network has no node 9",
      ["Origin 1\n2 : -1;"] = "line 2: '-1' is not a number of trips",
      ["2 : 1;"] = "line 1: expected 'Origin 7'",
      [TRIPS:gsub("1200", "120")] = "add up to 130.0, not to its total of 1210.0",
    } do
      check.refuses(problem, check.run, "roads", params(1, trips))
    end
  end)

  it(
    "gives one answer",
    function() check.one_answer("roads", { params = { size = 4, period = 20 } }, "links") end
  )
end)

describe("packets", function()
  local function runs(network, params, end_time)
    params.network = shell.write("links.csv", network)
    local results = {}
    return function(seed)
      results[seed] = results[seed]
        or check.run("packets", params, { seed = seed, end_time = end_time, warmup = 50 })
      return results[seed]
    end
  end

  it("has the loss and delay of M/M/1/K on one link", function()
    -- A packet takes 1 ms on average, the load is 0.9, and the link holds 4.
    local run = runs("from,to,latency,bandwidth,buffer\n1,2,3,8,4\n", { rate = 0.9 }, 5000)
    local total, held = 0, 0
    for n = 0, 4 do
      total, held = total + 0.9 ^ n, held + n * 0.9 ^ n
    end
    local loss = 0.9 ^ 4 / total
    check.mean(loss, 0.1, function(seed) return run(seed).loss.mean end)
    check.mean(
      3 + held / total / (0.9 * (1 - loss)),
      0.02,
      function(seed) return run(seed).latency.mean end
    )
  end)

  it("has the delay of a Jackson network", function()
    -- Routers 2 and 3 send 0.3 a ms to router 1, by a chain: 3 to 2 carries 0.3, and 2 to 1, 0.6.
    local params =
      { rate = 0.3, servers = 1, bandwidth = 8, buffer = 1e6, latency = 0, sizes = "per-hop" }
    local run = runs("1,2\n2,3\n", params, 20000)
    check.mean(
      1 / (1 - 0.6) + 0.5 / (1 - 0.3),
      0.06,
      function(seed) return run(seed).latency.mean end
    )
  end)

  it("takes the path of least latency, and counts packets that have none", function()
    local metrics = runs("from,to,latency\n1,2,9\n1,3,1\n2,3,1\n4,5,1\n", { servers = 1 }, 100)(1)
    assert.are.equal(2, metrics.hops.max)
    assert.is_true(metrics.latency.max < 9 and metrics.no_route > 0)
  end)

  it(
    "gives one answer",
    function()
      check.one_answer(
        "packets",
        { params = { routers = 12, rate = 20, buffer = 3 }, end_time = 8 }
      )
    end
  )
end)
