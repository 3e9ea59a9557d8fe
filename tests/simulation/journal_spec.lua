-- Going back, sends and sets from outside, forks and `emitted`: all that replays the journal.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local support = require "tests.simulation.support"

local each, problem, text = support.in_each_engine, support.problem, answers.text

local TABLES = "tests/models/tables.lua"

describe("going back", function()
  each(it, "and on again ends on the digest of a straight run", function(open)
    local sim = open(TABLES, { end_time = 40 }):run(20)
    local steps = sim:step(7)
    assert.equal(tostring(steps[5]), tostring(sim:back(3):step()))
    assert.equal(text(mw.run(TABLES, { end_time = 9.5 })), text(sim:rewind(9.5):result()))
    assert.equal(text(mw.run(TABLES, { end_time = 40 })), text(sim:run():result()))
    assert.equal(0, sim:rewind():result().events)
  end)

  each(it, "keeps the interventions up to then and undoes the later", function(open)
    local sim = open(support.ring())
    sim:run(10):set(1, { seen = 100 }):run(20):send(2, 0.5, "token", 0):run(30)
    assert.equal(30 + 97 + 10, sim:result().metrics.seen)
    assert.equal(25 + 97 + 5, sim:rewind(25):result().metrics.seen)
    assert.equal(20 + 97, sim:back(10):result().metrics.seen)
    assert.equal(2, #sim:pending())
    assert.equal(30 + 97, sim:rewind(15):run(30):result().metrics.seen)
    assert.equal(30, sim:rewind(5):run(30):result().metrics.seen)
  end)

  it("uses the model as it was, whatever has happened to its upvalues", function()
    local delay = 1
    local sim = mw.simulation(answers.model(1, {
      init = function(lp) lp:send(1, delay, "tick") end,
      on = { tick = function(lp) lp:send(1, delay, "tick") end },
    }))
    delay = 5
    assert.equal(20, sim:run(30):rewind(20):result().events)
    sim:close()
  end)

  it("refuses the future, and more events than there were", function()
    local sim = mw.simulation(support.ring()):run(3)
    assert.matches("from 0 to 3, not 4", problem(sim.rewind, sim, 4))
    assert.matches("only 3 events", problem(sim.back, sim, 4))
    assert.matches("sim:rewind goes back", problem(sim.run, sim, 2))
    assert.equal(3, sim:now())
    sim:close()
  end)

  it("leaves in the files only what is still history", function()
    local folder, log, trace = shell.scratch "out", shell.scratch "log", shell.scratch "trace"
    local sim = mw.simulation(
      support.ring {
        token = function(lp, _, hops)
          print(hops)
          lp:emit(hops > 4 and "late" or "early", { hops = hops })
          lp:send(1, 1, "token", hops + 1)
        end,
      },
      { output = folder, log = log, trace = trace }
    )
    sim:run(9):rewind(2):run(3)
    sim:fork({ log = function() end }):run(9):close()
    sim:close()
    assert.equal("time,lp,hops\n1,1,1\n2,1,2\n3,1,3\n", shell.read(folder .. "/early.csv"))
    assert.is_nil(shell.read(folder .. "/late.csv"))
    assert.equal("1\n2\n3\n", shell.read(log))
    assert.equal(2 + 3, select(2, shell.read(trace):gsub("\n", "")))
  end)
end)

describe("an intervention", function()
  local function meddle(options)
    local sim = mw.simulation(TABLES, options)
    for round = 1, 4 do
      sim:run(round * 5)
      sim:send(round, 0, "arrive", { name = "a" .. round, visits = 0 })
      sim:step(3)
      sim:send(9, 0.25, "arrive", { name = "b" .. round, visits = 0 })
      for id = 1, 32, 3 do
        sim:set(id, function(state) state.sum = state.sum + math.random(9) end)
      end
    end
    local answer = text(sim:run(30):result())
    sim:close()
    return answer
  end

  it("gives one answer in every engine", function()
    local expected = meddle {}
    assert.are_not.equal(text(mw.run(TABLES, { end_time = 30 })), expected)
    assert.equal(expected, meddle { threads = 3, chaos = 1, checkpoint_period = 50 })
    assert.equal(expected, meddle { threads = 3, engine = "auto", chaos = 4 })
    for _, queue in ipairs(require("moonwarp.model.registry").queues()) do
      assert.equal(expected, meddle { queue = queue.name, threads = 2, chaos = 2 }, queue.name)
    end
    assert.equal(
      expected,
      meddle { queue = "multiset", input_queue = "unified", threads = 2, chaos = 3 }
    )
  end)

  each(it, "without delay may follow deeper events of the same time", function(open)
    local sim = open(answers.model(3, {
      state = mw.struct { seen = "int32" },
      on = {
        pass = function(lp, state, left)
          state.seen = state.seen + 1
          if left > 0 then lp:send(lp.id % 3 + 1, 0, "pass", left - 1) end
        end,
      },
    }))
    for _ = 1, 3 do
      sim:send(1, 0, "pass", 29):run(0)
    end
    assert.same({ { seen = 30 }, 90 }, { sim:state(2), sim:result().events })
    assert.equal(45, sim:back(45):result().events)
  end)

  each(it, "that is refused changes nothing", function(open)
    local flat = open(
      answers.model(2, { state = mw.struct { a = "double", b = "int8", c = "int32[3]" }, on = {} })
    )
    assert.matches("state.b is an int8", problem(flat.set, flat, 2, { a = 1, b = 0.5 }))
    assert.same({ a = 0, b = 0, c = { 0, 7, 0 } }, flat:set(2, { c = { [2] = 7 } }):state(2))
    local sim = open(support.ring())
    assert.matches(
      "state.f is a function made after setup",
      problem(sim.set, sim, 1, { seen = 5, f = function() end })
    )
    assert.matches("did you mean 'token'", problem(sim.send, sim, 1, 1, "toke"))
    assert.matches("delay must be", problem(sim.send, sim, 1, -1, "token"))
    assert.matches("no LP 5", problem(sim.send, sim, 5, 1, "token"))
    assert.equal(text(mw.run(support.ring())), text(sim:run():result()))
  end)
end)

describe("fork", function()
  each(it, "shares the past and not the future", function(open)
    local sim = open(support.ring()):run(10):set(1, { seen = 50 })
    local same, other = sim:fork { threads = 2 }, sim:fork():send(3, 0.5, "token", 0)
    assert.equal(text(sim:run(20):result()), text(same:run(20):result()))
    assert.same({ 67, 77 }, { sim:result().metrics.seen, other:run(20):result().metrics.seen })
    assert.matches("seed cannot change", problem(sim.fork, sim, { seed = 2 }))
    same:close()
    other:close()
  end)
end)

describe("emitted", function()
  each(it, "gives the rows of the present history, without an output folder", function(open)
    local sim = open(support.ring {
      token = function(lp, _, hops)
        lp:emit("hops", { square = hops * hops })
        lp:send(2, 1, "token", hops + 1)
      end,
    })
    assert.equal(9, #sim:run(9):emitted "hops")
    assert.same(
      { { time = 1, lp = 1, square = 1 }, { time = 2, lp = 2, square = 4 } },
      sim:rewind(2):emitted "hops"
    )
    assert.matches("did you mean 'hops'", problem(sim.emitted, sim, "hop"))
  end)
end)
