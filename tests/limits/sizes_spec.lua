-- The limits of docs/limits.md: what lies over one is refused, and below them cost is in
-- proportion.
local dkjson = require "dkjson"
local shell = require "tests.support.shell"

local function model(setup)
  local source = "local mw = require 'moonwarp' return mw.model { params = { n = 1 },"
    .. " setup = function(world, p) %s end }"
  return shell.write("model.lua", source:format(setup))
end

local function refusal(path, ...)
  local done = shell.command { "run", path, ... }
  assert.are.equal("", done.out)
  assert.is_true(done.status == 1 or done.status == 2, done.status)
  return done.err
end

local function result(path, ...)
  local done = shell.command { "run", path, "--json", ... }
  assert.are.equal(0, done.status, done.err)
  return dkjson.decode(done.out)
end

describe("the limit on", function()
  it("LPs counts all groups", function()
    local path = model "world:add('a', 2e9, { on = {} }) world:add('b', 1, { on = {} })"
    assert.matches("at most 2000000000 LPs", refusal(path))
  end)

  it(
    "threads is named",
    function() assert.matches("from 1 to 1024, not 1025", refusal("mm1", "--threads", "1025")) end
  )

  it("event names can be reached but not passed", function()
    local path = model [[
      local on = {}
      for i = 1, p.n do on["e" .. i] = print end
      world:add("a", 1, { on = on })]]
    assert.are.equal("drained", result(path, "n=65535").reason)
    assert.matches("at most 65535 events", refusal(path, "n=65536"))
  end)

  it("a payload lies above 10 MiB, and refuses more than 1 GiB", function()
    local path = model [[
      world:add("a", 1, {
        init = function(lp)
          local parts, mebibyte = {}, ("x"):rep(2 ^ 20)
          for i = 1, p.n do parts[i] = mebibyte end
          lp:send(1, 1, "take", parts)
        end,
        on = { take = function(lp, _, parts) lp:count("bytes", #table.concat(parts)) end },
      })]]
    assert.are.equal(10 * 2 ^ 20, result(path, "n=10").metrics.bytes)
    assert.matches("at most 1 GiB", refusal(path, "n=1025"))
  end)

  it("depth is none, for a state that is saved and a payload", function()
    local path = model [[
      local function nest() local t for _ = 1, p.n do t = { t } end return t end
      local function depth(t) local n = 0 while t do n, t = n + 1, t[1] end return n end
      world:add("a", 2, {
        init = function(lp, state) state.deep = nest() lp:send(3 - lp.id, 1, "take", nest()) end,
        on = { take = function(lp, state, t) lp:count("depth", depth(t) + depth(state.deep)) end },
      })]]
    assert.are.equal(4e5, result(path, "n=1e5", "--threads", "2", "--chaos", "1").metrics.depth)
  end)
end)

describe("LPs that cannot fit in memory", function()
  local path = model "world:add('a', p.n, { on = {} })"

  for _, threads in ipairs { 1, 2 } do
    it("are an error when the system refuses them, threads " .. threads, function()
      local line = shell.line { "run", path, "n=2e9", "--threads", threads }
      local done = shell.run("ulimit -v 4000000; " .. line)
      assert.are.equal(1, done.status)
      assert.matches("^moonwarp: .*memory", done.err)
    end)

    it(
      "are an error when it would grant them, threads " .. threads,
      function()
        assert.matches(
          "memory_limit",
          refusal(path, "n=1e7", "--threads", threads, "--memory-limit=64M")
        )
      end
    )
  end
end)

describe("ten times", function()
  -- Memory is what a run takes beyond a tiny one. Tables that double may overshoot by twice.
  local function assert_proportion(path, n)
    local tiny, small, large =
      result(path, "n=10"), result(path, "n=" .. n), result(path, "n=" .. 10 * n)
    local base = tiny.stats.peak_memory
    local ratio = (large.stats.peak_memory - base) / (small.stats.peak_memory - base)
    assert.is_true(ratio > 4 and ratio < 20, ratio)
    assert.near(10, large.stats.processed / small.stats.processed, 0.1)
  end

  it("the LPs take about ten times the memory and work", function()
    local spec = "{ init = function(lp) lp:send(lp.id, 1, 'go') end, on = { go = function() end } }"
    assert_proportion(model("world:add('a', p.n, " .. spec .. ")"), 5e4)
  end)

  local pending = model [[
    world:add("a", 1, {
      init = function(lp) for _ = 1, p.n do lp:send(1, lp:random(), "go") end end,
      on = { go = function() end },
    })]]

  it("the pending events do too", function() assert_proportion(pending, 1e5) end)

  it("the edges do too", function()
    local path = model [[
      world:add("a", mw.topology.watts_strogatz(math.max(p.n, 200), 100, 0.1), {
        init = function(lp) lp:send(lp:random_neighbor(), 1, "go") end,
        on = { go = function() end },
      })]]
    assert_proportion(path, 5e3)
  end)

  it("the events in a longer run take no more memory", function()
    local short = result("mm1", "--end-time", "5e4", "--threads", "2", "--engine", "timewarp")
    local long = result("mm1", "--end-time", "5e5", "--threads", "2", "--engine", "timewarp")
    assert.near(10, long.events / short.events, 0.3)
    assert.is_true(long.stats.peak_memory < 2 * short.stats.peak_memory)
  end)
end)
