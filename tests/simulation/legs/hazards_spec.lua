-- Models that going back to a snapshot, or a move, could get wrong. Chaos forces both.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

-- Returns the totals of the runs' overshoots and moves.
local function assert_same_under_chaos(model, engine)
  local expected, overshoots, moves = answers.of(model), 0, 0
  assert.is_nil(expected.error)
  for seed = 1, 8 do
    local got, result = answers.of(model, { threads = 2, engine = engine or "auto", chaos = seed })
    assert.same(expected, got)
    overshoots, moves = overshoots + result.stats.overshoots, moves + result.stats.moves
  end
  return overshoots, moves
end

local function assert_stays_put(model)
  local expected = answers.of(model)
  local got, result = answers.of(model, { threads = 2 })
  assert.same(expected, got)
  assert.same({ 0, 0 }, { result.stats.moves, result.stats.overshoots })
  assert.equal("hidden state", result.stats.fixed_by)
end

describe("a run that goes back", function()
  it("handles a straggler of the instant in which the model stops", function()
    local model = answers.model(16, {
      init = function(lp)
        lp:send(lp.id, lp:random(), "tick")
        if lp.id == 1 then lp:send(1, 300.5, "halt") end
      end,
      on = {
        tick = function(lp) lp:send(lp:random() < 0.1 and lp:random(16) or lp.id, 1, "tick") end,
        halt = function(lp)
          lp:send(16, 0, "bye")
          lp:stop()
        end,
        bye = function() print "bye" end,
      },
    })
    assert.equal("bye\n", answers.of(model).printed)
    assert_same_under_chaos(model)
    for _ = 1, 8 do
      assert.same(answers.of(model), (answers.of(model, { threads = 2 })))
    end
  end)

  it("puts back a table of setup's that has since entered a state", function()
    local model = mw.model {
      lookahead = 1000,
      setup = function(world)
        local cars = {}
        for i = 1, 8 do
          cars[i] = { km = 0 }
        end
        world:add("driver", 8, {
          init = function(lp) lp:send(lp.id, 1, "drive") end,
          on = {
            drive = function(lp, state)
              state.car = lp.now > 30 and cars[lp.id] or nil
              if state.car then state.car.km = state.car.km + 1 end
              if lp.id == 1 and lp.now == 32 then lp:stop() end
              lp:send(lp.id, 1, "drive")
            end,
          },
          finish = function(lp, state) lp:count("km", state.car.km) end,
        })
      end,
    }
    assert.equal(16, mw.run(model).metrics.km)
    assert.is_true(assert_same_under_chaos(model, "conservative") > 0)
  end)

  it("needs no room under a limit on the size of files", function()
    local done =
      shell.run("ulimit -f 1; " .. shell.line { "run", "phold", "--threads", 2 } .. " | cat")
    assert.matches("phold reached time 100", done.out)
  end)
end)

describe("LPs stay put, and no event is repeated, if the model", function()
  -- `make` returns a function that each LP calls in init, and one that it calls at each event.
  local function ring(make)
    return mw.model {
      end_time = 20000,
      setup = function(world)
        local put, get = make()
        world:add("node", 8, {
          init = function(lp)
            put(lp.id, lp:random())
            lp:send(lp.id, 1, "hop")
          end,
          on = {
            hop = function(lp)
              lp:count("sum", get(lp.id))
              lp:send(lp.id % 8 + 1, lp:exponential(1), "hop")
            end,
          },
        })
      end,
    }
  end

  it("fills an array of the FFI's that a global holds", function()
    assert_stays_put(ring(function()
      _G.VALUES = require("ffi").new "double[9]"
      return function(id, x) _G.VALUES[id] = x end, function(id) return _G.VALUES[id] end
    end))
  end)

  it("fills a module that it loads late", function()
    local path = shell.write("late.lua", "return {}"):gsub("late%.lua$", "?.lua")
    assert_stays_put(ring(function()
      package.path = path .. ";" .. package.path
      local name = "late"
      return function(id, x) require(name)[id] = x end, function(id) return require(name)[id] end
    end))
  end)

  it("reads from an iterator in an LP that is never rolled back", function()
    assert_stays_put(mw.model {
      end_time = 20000,
      setup = function(world)
        local digits = ("31415926"):rep(3000):gmatch "%d"
        world:add("source", 1, {
          init = function(lp) lp:send(1, 1, "read") end,
          on = {
            read = function(lp)
              lp:send(2, lp.now % 5000 == 0 and 0 or 50, "take", tonumber(digits()))
              lp:send(1, 1, "read")
            end,
          },
        })
        world:add("sink", 1, { on = { take = function(lp, _, x) lp:count("sum", x * lp.now) end } })
      end,
    })
  end)

  it("changes a table of setup's that has left its state", function()
    assert_stays_put(mw.model {
      end_time = 20000,
      setup = function(world)
        local jobs, lines = {}, {}
        for i = 1, 8 do
          jobs[i] = { done = 0 }
          lines[i] = { jobs[i] }
        end
        world:add("node", 8, {
          init = function(lp, state)
            state.line = lines[lp.id]
            table.remove(state.line).done = lp.id
            lp:send(lp.id, 1, "hop")
          end,
          on = { hop = function(lp) lp:send(lp.id % 8 + 1, lp:exponential(1), "hop") end },
          finish = function(lp) lp:count("done", jobs[lp.id].done) end,
        })
      end,
    })
  end)
end)

describe("a send from outside the model", function()
  it("is not held to the lookahead", function()
    local sim = mw.simulation("phold", { params = { rows = 2, cols = 2, events = 0 } })
    sim:send(3, 0, "hop")
    sim:run(0)
    assert.equal(1, sim:result().events)
    sim:close()
  end)
end)
