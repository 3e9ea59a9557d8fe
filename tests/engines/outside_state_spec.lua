-- Moving LPs and going back use a snapshot of the states. What lies outside them must not be lost.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

-- Asserts the sequential answer with default options, and under several seeds of chaos.
local function assert_one_answer(model, options)
  local expected = answers.of(model, options)
  assert.is_nil(expected.error)
  for chaos = 0, 6 do
    local engine = { threads = 2, engine = "auto", chaos = chaos > 0 and chaos or nil }
    assert.are.same(expected, (answers.of(model, answers.merge(options, engine))), chaos)
  end
end

describe("a move", function()
  it("keeps a table of setup's that has left a state", function()
    assert_one_answer(mw.model {
      end_time = 60,
      setup = function(world)
        local jobs, lines = {}, {}
        for id = 1, 8 do
          jobs[id] = { done = 0 }
          lines[id] = { jobs[id] }
        end
        local function init(lp, state)
          state.line = lines[lp.id]
          lp:send(lp.id, 1, "tick")
        end
        local function tick(lp, state)
          local job = table.remove(state.line)
          if job then job.done = lp.now end
          lp:send(lp.id % 8 + 1, 1 + lp:random(), "tick")
        end
        local function finish(lp) lp:count("done", jobs[lp.id].done) end
        world:add("node", 8, { init = init, on = { tick = tick }, finish = finish })
      end,
    })
  end)

  local SOURCE = [[
    return require("moonwarp").model { end_time = 60, setup = function(world)
      %s
      local function hop(lp)
        lp:count("weight", PLACE[lp.id] or 0)
        lp:send(lp.id %% 8 + 1, lp:exponential(1), "hop")
      end
      local function init(lp) PLACE[lp.id] = lp:random() hop(lp) end
      world:add("node", 8, { init = init, on = { hop = hop } })
    end }]]
  local ARRAY = 'require("ffi").new "double[9]"'

  for where, case in pairs {
    ["an FFI array of a module"] = { 'local held = require "NAME"', "held.weights" },
    ["an FFI array in a global"] = { "WEIGHTS = " .. ARRAY, "WEIGHTS" },
    ["a module that it loads"] = { "", 'require("NAME")' },
  } do
    it("keeps what init has put in " .. where, function()
      local module = shell.write("weights.lua", "return { weights = " .. ARRAY .. " }")
      local source = SOURCE:format(case[1]):gsub("PLACE", case[2])
      source = source:gsub("NAME", module:match "([^/]*)%.lua$")
      assert_one_answer(shell.write("model.lua", source))
    end)
  end
end)

describe("going back", function()
  it("resets a table of setup's that entered a state after the snapshot", function()
    local model = mw.model {
      lookahead = 1000,
      end_time = 60,
      setup = function(world)
        local cars = {}
        for id = 1, 8 do
          cars[id] = { km = 0 }
        end
        local on = {}
        function on.take(lp, state) state.car = cars[lp.id] end
        function on.tick(lp, state)
          if state.car then state.car.km = state.car.km + 1 end
          if lp.id == 1 and lp.now > 30.5 then lp:stop() end
          lp:send(lp.id, 1 / 64, "tick")
        end
        local function init(lp)
          lp:send(lp.id, 1, "tick")
          lp:send(lp.id, 30, "take")
        end
        local function finish(lp, state) lp:count("km", state.car.km) end
        world:add("node", 8, { init = init, on = on, finish = finish })
      end,
    }
    local engine = { threads = 2, engine = "conservative", partition = "block" }
    for _ = 1, 5 do
      assert.are.same(answers.of(model), (answers.of(model, engine)))
    end
  end)

  it("is not done if an LP that no straggler can reach reads from an iterator", function()
    local model = mw.model {
      end_time = 20000,
      setup = function(world)
        local digits = ("31415926"):rep(3000):gmatch "%d"
        local function read(lp)
          lp:send(2, lp.now % 5000 == 4999 and 0 or 50, "take", tonumber(digits()))
          lp:send(1, 1, "read")
        end
        local function take(lp, _, digit) lp:count("sum", digit * lp.now) end
        world:add("source", 1, { init = read, on = { read = read } })
        world:add("sink", 1, { on = { take = take } })
      end,
    }
    local got, result = answers.of(model, { threads = 2 })
    assert.are.same(answers.of(model), got)
    assert.are.equal(0, result.stats.overshoots)
  end)

  it("is not held to a limit on the size of files", function()
    local line = shell.line { "run", "phold", "--threads", 2, "--end-time", 20 }
    local done = shell.run("ulimit -f 100; " .. line)
    assert.are.equal(0, done.status, done.err)
    assert.matches(mw.run("phold", { end_time = 20 }).digest, done.out, 1, true)
  end)
end)
