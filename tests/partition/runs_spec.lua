-- Topologies, partitioners and profiles in whole runs.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local profiler = require "moonwarp.simulation.profiler"
local shell = require "tests.support.shell"

-- Random walkers, on a network behind a first group so that ids are not indices.
local function walk(network)
  return mw.model {
    name = "walk",
    end_time = 10,
    setup = function(world)
      world:add("idle", 3, { on = { step = function() end } })
      world:add("place", type(network) == "function" and network() or network, {
        init = function(lp) lp:send(lp.id, lp:exponential(1), "step") end,
        on = { step = function(lp) lp:send(lp:random_neighbor(), lp:exponential(1), "step") end },
      })
    end,
  }
end

local function small_world() return mw.topology.watts_strogatz(2000, 8, 0.1) end

describe("a run on a topology", function()
  local edges = shell.write("edges.csv", "from,to\na,b\nb,c\nc,a\nc,d\n")
  local methods = {
    "block",
    "round-robin",
    "metis",
    "louvain",
    function(id, workers) return id * 7 % 5 % workers + 1 end,
  }

  for name, network in pairs {
    torus = mw.topology.torus(9, 7),
    grid = mw.topology.grid(9, 7, { neighbors = 8 }),
    ring = mw.topology.ring(2),
    complete = mw.topology.complete(40),
    barabasi_albert = mw.topology.barabasi_albert(200, 3),
    watts_strogatz = function() return mw.topology.watts_strogatz(200, 4, 0.2) end,
    from_file = function() return mw.topology.from_file(edges) end,
  } do
    it("gives one answer under every partitioner: " .. name, function()
      local expected, result = answers.of(walk(network), { seed = 5 })
      assert.is_true(result and result.events > 10, expected.error)
      for _, method in ipairs(methods) do
        assert.same(
          expected,
          (answers.of(walk(network), { seed = 5, threads = 3, partition = method }))
        )
      end
    end)
  end

  it("sends events along the edges that the run's seed gives", function()
    local traffic = profiler.record(walk(small_world), { seed = 9, end_time = 5 }).traffic
    local network = mw.topology.watts_strogatz(2000, 8, 0.1, { seed = 9 })
    for index = 1, 2000 do
      local allowed = { [index] = true }
      for _, other in ipairs(network:neighbors(index)) do
        allowed[other] = true
      end
      for entry = traffic.rows[index + 2], traffic.rows[index + 3] - 1 do
        assert(allowed[traffic.neighbors[entry] - 2])
      end
    end
    assert.is_true(traffic.rows[2003] > 5000)
  end)

  it("has several times fewer remote events with METIS or Louvain than round-robin", function()
    local function stats(method)
      local options = { threads = 4, engine = "timewarp", partition = method }
      return mw.run(walk(small_world), options).stats
    end
    local dealt = stats "round-robin"
    for _, method in ipairs { "metis", "louvain" } do
      local followed = stats(method)
      assert.is_true(followed.remote_share > 0 and followed.remote_share * 4 < dealt.remote_share)
      assert.is_true(followed.edge_cut * 4 < dealt.edge_cut and followed.balance < 1.04)
    end
  end)
end)

describe("moonwarp profile", function()
  -- Each LP talks only to the one 50 ids away, which no topology tells.
  local model = shell.write(
    "pairs.lua",
    [[
    return require("moonwarp").model {
      name = "pairs", params = { lps = 100 }, end_time = 20,
      setup = function(world, p)
        local function pass(lp) lp:send((lp.id + 49) % p.lps + 1, 1, "pass") end
        world:add("node", p.lps, { init = pass, on = { pass = pass } })
      end,
    }
  ]]
  )

  local function run(...)
    local outcome =
      shell.command { "run", model, "--threads=2", "--engine=timewarp", "--json", ... }
    assert.equal(0, outcome.status, outcome.err)
    return require("dkjson").decode(outcome.out), outcome.err
  end

  it("records the traffic that a partitioner then follows", function()
    local path = shell.scratch "pairs.profile"
    for _ = 1, 2 do -- the second replaces the first
      local outcome = shell.command { "profile", model, "--end-time", "5", "-o", path }
      assert.same(
        { status = 0, err = "", out = path .. ": 500 events among 100 LPs, until time 5\n" },
        outcome
      )
    end
    local blind, warning = run("--partition", "metis")
    assert.matches("moonwarp profile", warning)
    assert.equal(1, blind.stats.remote_share)
    for _, method in ipairs { "metis", "louvain" } do
      local guided = run("--partition", method, "--profile", path)
      assert.same(
        { blind.digest, 0, 0, 1 },
        { guided.digest, guided.stats.remote_share, guided.stats.edge_cut, guided.stats.balance }
      )
    end
    local stale = shell.command { "run", model, "lps=102", "--threads", "2", "--profile", path }
    assert.equal(2, stale.status)
    assert.matches("a profile of 100 LPs, but the model has 102", stale.err)
  end)

  it("keeps standard output for the profile when that is its file", function()
    local outcome = shell.command { "profile", "examples/ping_pong.lua", "-o", "-" }
    assert.equal(4, assert(require("moonwarp.partition.profile").parse(outcome.out)).events)
    assert.matches("receives shot 4", outcome.err)
  end)

  it("loses no file", function()
    local source, path = shell.read(model), shell.scratch "never.profile"
    assert.equal(2, shell.command({ "profile", model, "-o", model }).status)
    assert.equal(source, shell.read(model))
    assert.equal(2, shell.command({ "profile", model, "-o", path .. "/x" }).status)
    assert.equal(1, shell.command({ "profile", model, "lps=-1", "-o", path }).status)
    assert.is_nil(shell.read(path))
  end)
end)
