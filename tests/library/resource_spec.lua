local answers = require "tests.support.answers"
local check = require "tests.bundled.check"
local mw = require "moonwarp"

-- Desks of three servers, at which customers arrive at the rate 2 and are served at the rate 1.
local function desks(count)
  return answers.model(count, {
    init = function(lp, state)
      state.clerks = mw.resource(lp, "clerk", 3)
      lp:send(lp.id, lp:exponential(0.5), "arrive")
    end,
    on = {
      arrive = function(lp, state)
        state.clerks:request(lp, "serve", lp:exponential(1))
        lp:send(lp:random(count), lp:exponential(0.5), "arrive")
      end,
      serve = function(lp, _, time) lp:send(lp.id, time, "leave") end,
      leave = function(lp, state) state.clerks:release(lp) end,
    },
  })
end

describe("mw.resource", function()
  it("serves in order, passes values on, and measures from its creation", function()
    local model = answers.model(1, {
      init = function(lp, state)
        state.pumps = mw.resource(lp, "pump", 2)
        for i = 1, 4 do
          lp:send(lp.id, 9 + i, "arrive", "car " .. i)
        end
      end,
      on = {
        arrive = function(lp, state, name) state.pumps:request(lp, "serve", nil, { name }, nil) end,
        serve = function(lp, state, ...)
          print(
            lp.now,
            select("#", ...),
            select(2, ...)[1],
            state.pumps.busy,
            state.pumps:waiting()
          )
          lp:send(lp.id, 10, "leave")
        end,
        leave = function(lp, state) state.pumps:release(lp) end,
      },
    })
    local answer, result = answers.of(model)
    assert.are.equal(
      "10 3 car 1 1 0\n11 3 car 2 2 0\n20 3 car 3 2 1\n21 3 car 4 2 0\n",
      (answer.printed:gsub("\t", " "))
    )
    local metrics = result.metrics
    assert.are.same(
      { 4, 4, 8 },
      { metrics.pump_wait.n, metrics.pump_wait.mean, metrics.pump_wait.max }
    )
    assert.is_near(16 / 31, metrics.pump_line.mean, 1e-15)
    assert.is_near(40 / 2 / 31, metrics.pump_utilization.mean, 1e-15)
  end)

  it("has the mean wait that Erlang C gives", function()
    -- Three servers at 2 erlangs are all busy with chance 4/9, and the wait then has the mean 1.
    check.mean(
      4 / 9,
      0.1,
      function(seed)
        return check.run(desks(1), nil, { seed = seed, end_time = 20000 }).clerk_wait.mean
      end
    )
  end)

  it("survives rollback", function() check.one_answer(desks(4), { end_time = 300 }) end)

  it("refuses misuse at the model's line", function()
    for problem, init in pairs {
      ["needs the LP first"] = function() mw.resource("pump", 2) end,
      ["needs a name"] = function(lp) mw.resource(lp, 2) end,
      ["whole number from 0, not -1"] = function(lp) mw.resource(lp, "pump", -1) end,
      ["no pump is busy"] = function(lp) mw.resource(lp, "pump"):release(lp) end,
      ["the LP first"] = function(lp) mw.resource(lp, "pump"):request "serve" end,
      ["needs an event's name"] = function(lp) mw.resource(lp, "pump"):request(lp, print) end,
    } do
      local model = answers.model(1, { init = init, on = {} })
      check.refuses(problem, mw.run, model)
      check.refuses("resource_spec.lua:", mw.run, model)
    end
  end)
end)
