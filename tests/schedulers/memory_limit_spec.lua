-- The option `memory_limit`, under the engines and schedulers.
local answers = require "tests.support.answers"
local mw = require "moonwarp"

local M = 2 ^ 20

-- LP 1 is slow. LP 2 needs nothing from it, and each of its events sends 100 kB to LP 1.
local race = answers.model(2, {
  state = { sum = 0 },
  init = function(lp) lp:send(lp.id, 1, "tick") end,
  on = {
    tick = function(lp, state)
      lp:send(lp.id, 1, "tick")
      if lp.id == 2 then return lp:send(1, 0.5, "load", ("x"):rep(1e5 + lp.now)) end
      for _ = 1, 1e4 do
        state.sum = math.cos(state.sum)
      end
    end,
    load = function(_, state, text) state.sum = state.sum + #text end,
  },
  finish = function(lp, state) lp:count("sum", state.sum) end,
}, { end_time = 400 })

local function growing(tick)
  return answers.model(4, {
    state = {},
    init = function(lp) lp:send(lp.id, 1, "tick") end,
    on = {
      tick = function(lp, state)
        lp:send(lp.id, 1, "tick")
        tick(lp, state)
      end,
      late = function() end,
    },
  }, { end_time = 5000 })
end

local hoarders = {
  ["pending events"] = growing(function(lp)
    for _ = 1, 200 do
      lp:send(lp.id % 4 + 1, 1e6, "late")
    end
  end),
  payloads = growing(function(lp) lp:send(lp.id % 4 + 1, 1e6, "late", ("x"):rep(2e4)) end),
  ["table state"] = growing(
    function(lp, state) state[#state + 1] = lp.id .. ("x"):rep(1e5 + lp.now) end
  ),
  ["flat state"] = answers.model(1000, { state = mw.struct { cells = "double[4000]" }, on = {} }),
}

local ENGINES = {
  sequential = {},
  auto = { threads = 2 },
  owned = { threads = 2, engine = "timewarp" },
  chain = { threads = 2, scheduler = "chain", schedule_queues = 2 },
}

describe("memory_limit", function()
  for _, name in ipairs { "owned", "chain" } do
    it("holds back an LP that could race ahead, under " .. name, function()
      local options = answers.merge(ENGINES[name], { window = 1e6, memory_limit = "1G" })
      local _, free = answers.of(race, options)
      options.memory_limit = "16M"
      local got, held = answers.of(race, options)
      assert.are.same(answers.of(race), got)
      assert.is_true(free.stats.counted_memory > 24 * M)
      assert.is_true(held.stats.counted_memory < 20 * M, held.stats.counted_memory)
    end)
  end

  for engine, base in pairs(ENGINES) do
    local options = answers.merge(base, { memory_limit = "16M" })
    for what, model in pairs(hoarders) do
      it(
        ("ends a run with too much in %s, under %s"):format(what, engine),
        function()
          assert.matches(
            "needs more than the memory_limit of 16.0M",
            answers.of(model, options).error
          )
        end
      )
    end

    it("does not hold garbage against a model, under " .. engine, function()
      local wasteful = growing(
        function(lp, state) state.size = #(lp.id .. ("x"):rep(5000 + lp.now)) end
      )
      assert.are.same(answers.of(wasteful), (answers.of(wasteful, options)))
    end)
  end

  it("refuses at once more LPs than could fit", function()
    local got = answers.of(answers.model(1e9, { on = {} }), { threads = 2, memory_limit = "1G" })
    assert.matches("1000000000 LPs need more than the memory_limit of 1024.0M", got.error)
  end)

  it("takes sizes as people write them", function()
    local resolve = require("moonwarp.simulation.options").resolve
    for given, bytes in pairs {
      ["256M"] = 256 * M,
      ["1.5 GiB"] = 1536 * M,
      ["64mb"] = 64 * M,
      ["2e6"] = 2e6,
      [3e6] = 3e6,
    } do
      assert.are.equal(bytes, resolve(race, { memory_limit = given }).memory_limit)
    end
    assert.is_nil(resolve(race, { memory_limit = "auto" }).memory_limit)
    for _, given in ipairs { "256", "lots", "-1G", "1.2.3M", 0 / 0, true } do
      assert.matches("such as 256M", answers.of(race, { memory_limit = given }).error)
    end
  end)
end)
