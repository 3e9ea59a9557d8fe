-- Where the clock stands when events run out, or never come.
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local summary = require "moonwarp.cli.summary"

local function machine(spec, stray)
  function spec.setup(world)
    world:add("machine", 2, {
      init = function(lp, state)
        lp:level("busy", 1)
        lp:after(10, "idle")
        if stray then state.timer = lp:after(stray, "stray") end
      end,
      on = {
        idle = function(lp) lp:level("busy", 0) end,
        stray = function(lp) lp:count "strays" end,
        cancel = function(lp, state) lp:count("cancelled", lp:cancel(state.timer) and 1 or 0) end,
        order = function(lp) lp:observe("ordered", lp.now) end,
      },
      finish = function(lp) lp:observe("finished", lp.now) end,
    })
  end
  return mw.model(spec)
end

for _, options in ipairs {
  {},
  { threads = 2 },
  { threads = 2, engine = "timewarp" },
  { queue = "ladder" },
} do
  describe("with " .. require("moonwarp.util.json").encode(options), function()
    it("an infinite delay never comes, and can be cancelled", function()
      local result = mw.run(machine({}, math.huge), options)
      assert.are.same({ "drained", 10, 0 }, { result.reason, result.time, result.pending })
      assert.is_nil(result.metrics.strays)
      local sim = mw.simulation(machine({}, math.huge), options)
      assert.are.equal(2, #sim:step(5))
      sim:send(1, 1, "cancel")
      assert.are.equal(1, sim:run():result().metrics.cancelled)
      sim:close()
    end)

    it("a result counts the events that still wait", function()
      assert.are.equal(2, mw.run(machine({ end_time = 100 }, 101), options).pending)
      assert.are.equal(4, mw.run(machine({ end_time = 5 }, 101), options).pending)
    end)

    it("until_end takes levels and finish on to the end time", function()
      local plain = mw.run(machine { end_time = 100 }, options)
      assert.are.same({ 10, 1 }, { plain.time, plain.metrics.busy.mean })
      local result = mw.run(machine { end_time = 100, until_end = true }, options)
      local metrics = result.metrics
      assert.are.same({ 100, 0.1, 100 }, { result.time, metrics.busy.mean, metrics.finished.max })
      assert.are.equal(10, mw.run(machine { until_end = true }, options).time)
    end)

    it("run(t) takes an idle clock to t, and a rewind keeps it there", function()
      local sim = mw.simulation(machine { end_time = 100 }, options)
      for t = 20, 40, 10 do
        assert.are.equal(t, sim:run(t):now())
        sim:send(1, 1, "order")
      end
      local ordered = sim:run():result().metrics.ordered
      assert.are.same({ 21, 41, 41 }, { ordered.min, ordered.max, sim:now() })
      assert.are.same({ 0, 50 }, { #sim:run(50):step(), sim:now() })
      sim:rewind(35)
      assert.are.same({ 35, 31 }, { sim:now(), sim:result().metrics.ordered.max })
      sim:close()
    end)
  end)
end

describe("the summary", function()
  it("says over what time a drained run's levels were averaged", function()
    local text = summary(mw.run(machine { end_time = 100 }), { end_time = 100, warmup = 2 })
    assert.matches("at time 10, before its end time of 100", text)
    assert.matches("averaged from time 2 to 10; `until_end = true`", text)
  end)

  it("says how many events are pending", function()
    local result = mw.run(machine({ end_time = 100 }, 101))
    assert.matches("\n  pending +2\n", summary(result))
  end)
end)

describe("a step past the end time", function()
  it("is told of once", function()
    local warnings = {}
    local hooks = { warn = function(text) warnings[#warnings + 1] = text end }
    local sim = require("moonwarp.simulation").open(machine({ end_time = 15 }, 20), {}, hooks)
    sim:step(2)
    assert.are.same({}, warnings)
    sim:step()
    sim:step()
    sim:close()
    assert.are.same({ "step went past the end time, 15" }, warnings)
  end)
end)

describe("a model", function()
  it("may compute its end time from its parameters", function()
    local model =
      machine({ params = { days = 2 }, end_time = function(p) return p.days * 24 end }, 999)
    assert.are.equal(72, mw.run(model, { params = { days = 3 } }).time)
    assert.are.equal(5, mw.run(model, { end_time = 5 }).time)
    assert.error_matches(
      function() mw.run(model, { params = { days = -1 } }) end,
      "at least 0, not %-24"
    )
  end)

  it("reads the seed, the warm-up and a file beside it", function()
    local folder = shell.scratch "model"
    shell.run("mkdir " .. shell.quote(folder))
    shell.write_to(folder .. "/size.txt", "7")
    shell.write_to(
      folder .. "/model.lua",
      [[
      local mw = require "moonwarp"
      return mw.model { setup = function(world)
        local size = tonumber(mw.read_text(world:path "size.txt"))
        world:add("a", 1, { on = {}, finish = function(lp)
          lp:count("read", size * 100 + world.seed * 10 + world.warmup)
        end })
      end }]]
    )
    assert.are.equal(732, mw.run(folder .. "/model.lua", { seed = 3, warmup = 2 }).metrics.read)
    assert.are.equal(710, mw.run(folder .. "/model.lua").metrics.read)
  end)
end)
