-- `step`, `pending` and `watch`, in every engine.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local support = require "tests.simulation.support"

local each, problem = support.in_each_engine, support.problem

describe("step", function()
  each(it, "gives each event with its changes and actions", function(open)
    local sim = open(support.ring())
    local steps = sim:step(6)
    for i, event in ipairs(steps) do
      local lp = (i - 1) % 4 + 1
      assert.same({ i, lp, "node", "token" }, { event.time, event.lp, event.kind, event.name })
      assert.same({ n = 1, i }, event.values)
      local before = i > 4 and 1 or 0
      assert.same({ { path = "state.seen", old = before, new = before + 1 } }, event.changes)
      assert.same(
        { { method = "send", values = { n = 4, lp % 4 + 1, 1, "token", i + 1 } } },
        event.actions
      )
    end
    assert.same({ 6, 6, 6 }, { #steps, sim:now(), sim:result().events })
    assert.equal(
      'time 7  node 3  token(7)  from 2\n    state.seen: 1 -> 2\n    lp:send(4, 1, "token", 8)',
      tostring(sim:step())
    )
  end)

  each(it, "passes over cancelled timers, and says when nothing is left", function(open)
    local sim = open(answers.model(2, {
      init = function(lp)
        lp:cancel(lp:after(1, "ring", "cancelled"))
        lp:after(1 + lp.id, "ring", "kept", { lp.id })
        lp:cancel(lp:after(9, "ring"))
      end,
      on = { ring = function() end },
    }))
    assert.equal('time 3  node 2  ring("kept", { 2 })  a timer', tostring(sim:pending(2)))
    assert.equal(2, #sim:pending())
    assert.equal(2, sim:step()[1].time)
    assert.matches("time 3 .*\nno events are left$", tostring(sim:step(5)))
    assert.same({ 3, "drained" }, { sim:now(), sim:result().reason })
  end)

  each(it, "ends where the model stops", function(open)
    local sim = open(support.ring { halt = function(lp) lp:stop() end }):send(2, 2.5, "halt")
    assert.matches("halt.*the model has stopped the run$", tostring(sim:step(10)))
    assert.same({ 2.5, 3 }, { sim:now(), sim:result().events })
  end)

  for _, case in ipairs(answers.acceptance()) do
    each(it, "and looking leave the result of " .. case.path .. " alone", function(open)
      local options = { end_time = 12, log = function() end }
      local sim = open(case.path, options)
      sim:step(25)
      local next_three = sim:pending(nil, 3)
      assert.same(next_three[1].values, sim:step()[1].values)
      sim:result()
      sim:state(1)
      assert.is_true(sim:now() < 12)
      sim:watch(function(event) return event.time > 9 end, 12)
      assert.equal(answers.text(mw.run(case.path, options)), answers.text(sim:run():result()))
    end)
  end
end)

describe("pending", function()
  each(it, "lists the earliest events in order", function(open)
    local sim = open(answers.model(5, {
      init = function(lp)
        for i = 1, 30 do
          lp:send(lp.id, (i * 7 % 30) * 5 + lp.id, "wait", ("x"):rep(50))
        end
      end,
      on = { wait = function() end },
    }))
    local first = sim:pending()
    for i, event in ipairs(first) do
      assert.same({ i, ("x"):rep(50) }, { event.time, event.values[1] })
    end
    assert.equal(20, #first)
    assert.matches("and 130 more$", tostring(first))
    assert.same({ 30, 148 }, { #sim:pending(3), sim:pending(3)[30].time })
  end)
end)

describe("watch", function()
  each(
    it,
    "stops just after the first match, near or far, and prints each line once",
    function(open)
      local lines = {}
      local sim = open(
        support.ring {
          token = function(lp, state, hops)
            state.seen = state.seen + 1
            print(hops)
            lp:send(lp.id % 4 + 1, 1, "token", hops + 1)
          end,
        },
        { log = function(text) lines[#lines + 1] = tonumber(text) end }
      )
      assert.equal(5, sim:watch(function(_, state) return state.seen == 2 end).time)
      local calls = 0
      assert.equal(
        405,
        sim:watch(function()
          calls = calls + 1
          return calls == 400
        end).time
      )
      assert.equal(803, sim:watch({ lp = 3, from = 800 }).time)
      assert.same({ 803, 803, 803, 803 }, { sim:now(), sim:result().events, #lines, lines[803] })
      assert.is_nil(sim:watch { lp = 1, from = 2000 })
      assert.equal(1000, sim:now())
    end
  )

  it("reports a faulty condition and stays usable", function()
    local sim = mw.simulation(support.ring())
    assert.matches(
      "attempt to compare.*LP 1, time 1",
      problem(sim.watch, sim, function(_, state) return state.sen > 1 end)
    )
    assert.matches(
      "cannot be called while",
      problem(sim.watch, sim, function() return sim:state(1) end)
    )
    assert.matches("did you mean 'token'", problem(sim.watch, sim, { event = "tokn" }))
    assert.matches("has no filter 'lps'", problem(sim.watch, sim, { lps = 1 }))
    assert.equal(1000, sim:run():result().events)
    sim:close()
  end)
end)
