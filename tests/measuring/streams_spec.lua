-- Named random streams.
local answers = require "tests.support.answers"
local mw = require "moonwarp"

local model = mw.model {
  params = { extra = 0, flat = false },
  end_time = 60,
  setup = function(world, p)
    world:add("node", 12, {
      state = p.flat and mw.struct { sum = "double" } or { sum = 0 },
      init = function(lp, state)
        if not p.flat then state.kept = lp:stream "kept" end
        lp:after(lp:stream("gaps"):exponential(1), "tick")
      end,
      on = {
        tick = function(lp, state)
          for _ = 1, p.extra do
            lp:stream("other " .. lp:random(5)):normal(0, 1)
          end
          local kept = p.flat and lp:stream "kept" or state.kept
          state.sum = state.sum + kept:random() + kept:weighted { 1, 2 }
          lp:after(lp:stream("gaps"):exponential(1), "tick")
          lp:send(lp:stream("peers"):random(12), 0.01, "poke", state.sum)
        end,
        poke = function(lp, state, sum)
          state.sum = state.sum / 2 + sum / 4 + lp:stream("late"):gamma(2, 1)
        end,
      },
      finish = function(lp, state)
        lp:observe("sum", state.sum)
        lp:observe("last", lp:stream("gaps"):random() - lp:stream("gaps"):random())
      end,
    })
  end,
}

local function answer(options)
  local result = mw.run(model, options)
  return { result.digest, result.metrics }, result.stats
end

local function first_draws(seed, name)
  local draws = mw.simulation(
    mw.model {
      setup = function(world)
        world:add("node", 2, {
          init = function(lp, state)
            state.named, state.own = lp:stream(name):random(), lp:random()
          end,
          on = {},
        })
      end,
    },
    { seed = seed }
  )
  local first, second = draws:state(1), draws:state(2)
  draws:close()
  return first.named, second.named, first.own
end

describe("a named stream", function()
  it(
    "is left alone by other draws",
    function() assert.are.same(answer {}, (answer { params = { extra = 3 } })) end
  )

  it("depends on the seed, the LP and the name", function()
    local seen = {}
    for _, case in ipairs { { 1, "a" }, { 2, "a" }, { 1, "b" }, { 1, "" } } do
      local first, second, own = first_draws(unpack(case))
      assert.is_nil(seen[first] or seen[second] or first == own or nil)
      seen[first], seen[second] = true, true
    end
    assert.are.equal(select(3, first_draws(1, "a")), select(3, first_draws(1, "b")))
  end)

  it("is wound back by rollbacks and replayed in coasting forward", function()
    local coasted = 0
    for chaos, more in ipairs {
      { threads = 2, checkpoint_period = 7 },
      { threads = 3 },
      { threads = 2, scheduler = "shared", checkpoint_period = 5 },
      { threads = 3, engine = "auto" },
    } do
      for _, flat in ipairs { false, true } do
        local params = { params = { extra = 1, flat = flat } }
        local found, stats = answer(answers.merge(params, more, { chaos = chaos }))
        assert.are.same(answer(params), found)
        coasted = coasted + stats.coasted
      end
    end
    assert.is_true(coasted > 100)
  end)

  it("is not moved by taking a result", function()
    local sim = mw.simulation(model)
    sim:run(30):result()
    local result = sim:run():result()
    sim:close()
    assert.are.same(answer {}, { result.digest, result.metrics })
    assert.are_not.equal(0, result.metrics.last.max)
  end)

  it("passes the check", function()
    local lines = {}
    local function say(line) lines[#lines + 1] = line end
    local safe = require("moonwarp.check").run(model, { end_time = 10 }, {}, say)
    assert.is_true(safe, table.concat(lines, "\n"))
  end)

  it("names misuse", function()
    for message, init in pairs {
      ["lp:stream needs a name, not 3"] = function(lp) lp:stream(3) end,
      ["use stream:uniform(...), with a colon"] = function(lp) lp:stream("a").uniform(0, 1) end,
      ["stream:weighted needs a list"] = function(lp) lp:stream("a"):weighted { 0 } end,
      ["stream:poisson(1e+16) needs a mean from 0 to 2^52"] = function(lp)
        lp:stream("a"):poisson(1e16)
      end,
    } do
      local wrong =
        mw.model { setup = function(world) world:add("a", 1, { init = init, on = {} }) end }
      assert.error_matches(function() mw.run(wrong) end, message, 1, true)
    end
  end)
end)
