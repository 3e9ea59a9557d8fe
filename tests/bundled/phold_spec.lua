-- phold, against the numbers of events that its distributions imply.
local answers = require "tests.support.answers"
local check = require "tests.bundled.check"
local mw = require "moonwarp"

local function params(more) return answers.merge({ rows = 6, cols = 10, events = 5 }, more) end
local IN_FLIGHT = 6 * 10 * 5

describe("phold", function()
  it("conserves events wherever they go", function()
    for _, distribution in ipairs { "uniform", "poisson", "exponential" } do
      -- A uniform draw below 1 rounds down to 0, so every event is handled once a unit of time.
      local metrics, result = check.run(
        "phold",
        params {
          delay_distribution = "uniform",
          receiver_distribution = distribution,
          receiver_range = 25,
        }
      )
      assert.are.equal(IN_FLIGHT * 100, result.events)
      assert.are.equal(result.events, metrics.handled)
    end
  end)

  it("handles a binomial number of events with whole exponential delays", function()
    for _, lambda in ipairs { 0.5, 1, 10 } do
      local trials, chance = IN_FLIGHT * 100, 1 - math.exp(-lambda / 2)
      local handled = check.run("phold", params { lambda = lambda }).handled
      assert.is_near(trials * chance, handled, 4 * math.sqrt(trials * chance * (1 - chance)))
    end
  end)

  for _, case in ipairs {
    { "exponential", "continuous", 1 + 2 / 4 },
    { "poisson", "whole", 1 + 4 },
    { "poisson", "continuous", 1 + 4.5 },
    { "uniform", "whole", 1 + 1.5 },
    { "uniform", "continuous", 1 + 2 },
  } do
    it(("has the mean delay of %s draws in %s time"):format(unpack(case)), function()
      local chosen = params { delay_distribution = case[1], time = case[2], lambda = 4 }
      local events = select(2, check.run("phold", chosen, { end_time = 2000 })).events
      -- A renewal count has a bias under 1 a chain, and here a variance under its mean.
      local expected = IN_FLIGHT * 2000 / case[3]
      assert.is_near(expected, events, IN_FLIGHT + 4 * math.sqrt(expected))
    end)
  end

  -- On a 2-colourable torus with unit delays, only longer hops and hops to oneself change the share
  -- of events on each colour.
  local function handled_on_black(more)
    local chosen = params(answers.merge({ delay_distribution = "uniform" }, more))
    local sim, black = mw.simulation("phold", { params = chosen }):run(), 0
    for id = 1, 60 do
      if ((id - 1) % 10 + math.floor((id - 1) / 10)) % 2 == 0 then
        black = black + sim:state(id).handled
      end
    end
    local first = sim:state(1)
    sim:close()
    return black, first
  end

  it("sends to neighbours, further or to itself", function()
    assert.are.equal(IN_FLIGHT * 50, (handled_on_black { self_events = 0 }))
    assert.are_not.equal(IN_FLIGHT * 50, (handled_on_black { self_events = 0, receiver_range = 4 }))
    assert.are.equal(500, select(2, handled_on_black { self_events = 1 }).handled)
  end)

  it("computes as much as its granularity says", function()
    local _, state = handled_on_black { granularity = 3 }
    assert.is_near(math.cos(state.load), state.load, 1e-12)
  end)

  it("skews the partition and not the answer", function()
    local _, even = check.run("phold", params {}, { threads = 2 })
    local _, skewed = check.run("phold", params { imbalance = 0.5 }, { threads = 2 })
    assert.are.equal(even.digest, skewed.digest)
    assert.are.equal(45 / 30, skewed.stats.balance)
  end)

  it("gives one answer", function()
    check.one_answer("phold", { params = params {}, end_time = 30 })
    check.one_answer(
      "phold",
      { params = params { time = "continuous", lookahead = 0 }, end_time = 30 }
    )
  end)
end)
