-- The critical path and the least delay, on models for which both can be worked out.
local mw = require "moonwarp"
local parallelism = require "moonwarp.check.parallelism"
local shell = require "tests.support.shell"
local trial = require "moonwarp.check.trial"

local function model_of(count, spec, end_time)
  return mw.model {
    end_time = end_time or 100,
    setup = function(world) world:add("node", count, spec) end,
  }
end

local function measure(model, most)
  return parallelism.measure(trial.reference(model, {}, 1), most or 1e6)
end

local function ring(delay, tokens)
  return model_of(8, {
    init = function(lp)
      if (lp.id - 1) % (8 / tokens) == 0 then lp:send(lp.id, 1, "hop") end
    end,
    on = { hop = function(lp) lp:send(lp.id % 8 + 1, delay, "hop") end },
  })
end

local function describe_run(model, is_declared)
  return parallelism.describe(measure(model), "these", is_declared)
end

describe("the critical path", function()
  it("is all of a ring with one token, and half of one with two", function()
    local one, two = measure(ring(1, 1)), measure(ring(1, 2))
    assert.same({ 100, 100, 200, 100 }, { one.events, one.length, two.events, two.length })
    assert.matches("^Parallelism: 1, .*no engine can gain", describe_run(ring(1, 1)))
  end)

  it("is one LP's events if the LPs are independent", function()
    local function tick(lp) lp:after(1, "tick") end
    local text = describe_run(model_of(7, { init = tick, on = { tick = tick } }))
    assert.matches("^Parallelism: 7, .* has 100%.\n.*over 7 times.*LPs: none", text)
  end)

  it("goes through a collector", function()
    local function tick(lp)
      lp:send(lp.id, 1, "tick")
      lp:send(1, 0, "report", { "a table" })
    end
    local function init(lp)
      if lp.id > 1 then lp:send(lp.id, 1, "tick") end
    end
    local model = model_of(11, { init = init, on = { tick = tick, report = function() end } })
    assert.matches(
      "^Parallelism: 2, .* has 1,001; node LP 1 alone handles 1,000",
      describe_run(model)
    )
  end)

  it("counts the steps of processes, and finds the line of their send", function()
    local line = debug.getinfo(1, "l").currentline + 4
    local function process(lp)
      for _ = 1, 9 do
        lp:wait(1)
        if lp.id == 1 and lp.now == 9 then lp:send(2, 0.25, "done") end
      end
    end
    local found = measure(model_of(3, { process = process, on = { done = function() end } }))
    assert.same({ 31, 11, 0.25 }, { found.events, found.length, found.least.delay })
    assert.matches("parallelism_spec.lua:" .. line .. "$", found.least.line)
  end)

  it("agrees with depths that a random model carries in its events", function()
    local function act(lp, state)
      lp:cancel(state.timer)
      state.timer = lp:after(lp:exponential(1), "hop", 0)
      pcall(lp.send, lp, 1, -1, "hop")
      if lp:random() < 0.7 then lp:send(lp:random(20), lp:random(0, 2), "hop", state.depth) end
    end
    local function hop(lp, state, depth)
      state.depth = math.max(state.depth, depth) + 1
      lp:observe("depth", state.depth)
      act(lp, state)
    end
    local model = model_of(20, { state = { depth = 0 }, init = act, on = { hop = hop } }, 300)
    local result, found = mw.run(model), measure(model)
    assert.is_true(result.events > 5000)
    assert.same({ result.events, result.metrics.depth.max }, { found.events, found.length })
  end)

  it("ends at the most events, or at a stop", function()
    local found = measure(ring(1, 2), 31)
    assert.same({ 31, 16 }, { found.events, found.length })
    local function tick(lp)
      lp:send(lp.id, 1, "tick")
      if lp.now == 5 then lp:stop() end
    end
    assert.equal(10, measure(model_of(2, { init = tick, on = { tick = tick } })).events)
  end)

  it(
    "is absent without events",
    function() assert.matches("no event was handled", describe_run(model_of(2, { on = {} }))) end
  )
end)

describe("the least delay", function()
  it("is offered as a lookahead, rounded down, unless there is one", function()
    for delay, shown in pairs { [0.1] = "0.1", [2 / 3] = "0.666666", [1 - 2 ^ -53] = "0.999999" } do
      local text = describe_run(ring(delay, 1))
      assert.matches("`lookahead = " .. shown .. "`", text, 1, true)
      assert.not_matches("Only one", text)
    end
    assert.not_matches("lookahead", describe_run(ring(1, 1), true))
  end)

  it("comes with a warning if only one send had it", function()
    local function hop(lp) lp:send(3 - lp.id, 1 + lp:exponential(1), "hop") end
    assert.matches("Only one send", describe_run(model_of(2, { init = hop, on = { hop = hop } })))
  end)

  it("takes in the sends of init", function()
    local function init(lp) lp:send(1, lp.id / 4, "start") end
    assert.equal(0.5, measure(model_of(3, { init = init, on = { start = init } }, 0.1)).least.delay)
  end)
end)

describe("moonwarp check", function()
  local SOURCE = [[
    return require("moonwarp").model { end_time = 100, setup = function(world)
      %s
      world:add("sink", 1, { on = { late = function() end } })
      local function tick(lp)
        lp:send(lp.id, 1, "tick")
        if lp.now > 90 then lp:send(1, 0, "late") else lp:send(1, 200, "late") end
      end
      world:add("source", 2, { init = tick, on = { tick = tick } })
    end }]]

  local function check(planted)
    return shell.command { "check", shell.write("late.lua", SOURCE:format(planted)), "--events", 5 }
  end

  it("measures beyond the events that it compares, and offers no lookahead of 0", function()
    local out = check("").out
    assert.matches("Parallelism: 1.98, in all 220 events, to time 100.", out, 1, true)
    assert.matches("LPs: 0, for 'late' from source to sink %(.*late.lua:6%)", out)
    assert.not_matches("lookahead", out)
  end)

  it("keeps its verdict if the measuring fails", function()
    local run = check [[assert(not package.loaded["moonwarp.worker.critical_path"], "no room")]]
    assert.matches("is safe.*Parallelism: not measured: .*no room", run.out)
    assert.equal(0, run.status)
  end)
end)
