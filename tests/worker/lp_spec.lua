local answers = require "tests.support.answers"
local mw = require "moonwarp"

for _, options in ipairs {
  {},
  { threads = 2, chaos = 5 },
  { threads = 3, engine = "auto", chaos = 5 },
} do
  local function run(count, spec, more)
    return mw.run(answers.model(count, spec), answers.merge(options, more))
  end

  describe("with " .. (options.threads or 1) .. " threads,", function()
    it("groups number their LPs in the order added", function()
      local model = mw.model {
        setup = function(world)
          local spec = { on = {}, init = function(lp) io.write(lp.id, ":", lp.index, " ") end }
          world:add("a", 2, spec)
          world:add("none", 0, spec)
          local b = world:add("b", 3, spec)
          io.write(b.first, "-", b.last, "#", b.count, " ")
        end,
      }
      assert.are.equal("3-5#3 1:1 2:2 3:1 4:2 5:3 ", answers.of(model, options).printed)
    end)

    it("a world without LPs drains at once", function()
      local result = run(0, { on = {} })
      assert.are.same(
        { 0, 0, "drained", {} },
        { result.events, result.time, result.reason, result.metrics }
      )
    end)

    it("values arrive as they were at the call", function()
      local result = run(2, {
        init = function(lp)
          local parcel = { 1, { x = "y" } }
          lp:send(3 - lp.id, 1, "mixed", nil, false, "a\0b", parcel, parcel[2], nil)
          lp:send(3 - lp.id, 1, "numbers", -0, math.huge, 0 / 0, 2 ^ -1074)
          lp:send(3 - lp.id, 1, "large", ("z"):rep(3e6))
          parcel[1] = "changed"
        end,
        on = {
          mixed = function(lp, _, ...)
            local a, b, c, d, e = ...
            local same = a == nil and b == false and c == "a\0b" and d[1] == 1 and d[2] == e
            lp:count("right", same and e.x == "y" and select("#", ...) == 6 and 1 or 0)
          end,
          numbers = function(lp, _, a, b, c, d)
            lp:count("right", 1 / a < 0 and b == math.huge and c ~= c and d == 2 ^ -1074 and 1 or 0)
          end,
          large = function(lp, _, text) lp:count("right", text == ("z"):rep(3e6) and 1 or 0) end,
        },
      })
      assert.are.equal(6, result.metrics.right)
    end)

    it("a cancelled timer is neither handled nor counted", function()
      local result = run(2, {
        init = function(lp, state)
          state.early, state.late = lp:after(1, "ring"), lp:after(3, "ring")
          state.far = lp:after(1e9, "ring", "with", { "a payload" })
          lp:send(lp.id, 2, "cancel")
        end,
        on = {
          ring = function(lp) lp:count "rings" end,
          cancel = function(lp, state)
            for _, name in ipairs { "early", "late", "far", "late" } do
              lp:count(name, lp:cancel(state[name]) and 1 or 0)
            end
          end,
        },
      }, { end_time = 10 })
      assert.are.same({ rings = 2, early = 0, late = 2, far = 2 }, result.metrics)
      assert.are.same({ 4, 2, "drained" }, { result.events, result.time, result.reason })
    end)

    local measuring = {
      init = function(lp)
        lp:level("level", lp.id == 1 and 2 or 10)
        for _, time in ipairs { 4, 8, 20 } do
          lp:send(lp.id, time, "go")
        end
      end,
      on = {
        go = function(lp)
          lp:count "count"
          lp:observe("sample", 1e9 + lp.now + lp.id)
          if lp.id == 1 then lp:level("level", lp.now) end
        end,
      },
    }

    it("metrics follow their definitions", function()
      local metrics = run(2, measuring, { end_time = 10, percentiles = {} }).metrics
      assert.are.equal(4, metrics.count)
      assert.are.same(
        { n = 4, mean = 1e9 + 7.5, sd = math.sqrt(17 / 3), min = 1e9 + 5, max = 1e9 + 10 },
        metrics.sample
      )
      assert.are.same(
        { mean = (2 * 4 + 4 * 4 + 8 * 2 + 100) / 20, min = 2, max = 10 },
        metrics.level
      )
    end)

    it("metrics leave out the warm-up", function()
      local metrics = run(2, measuring, { end_time = 10, warmup = 5 }).metrics
      assert.are.same({ 2, 2, 1e9 + 9 }, { metrics.count, metrics.sample.n, metrics.sample.min })
      assert.are.same({ mean = (4 * 3 + 8 * 2 + 50) / 10, min = 4, max = 10 }, metrics.level)
    end)

    it("a name cannot be two kinds of metric", function()
      local spec =
        { on = {}, init = function(lp) (lp.id == 1 and lp.count or lp.observe)(lp, "x", 1) end }
      assert.error_matches(function() run(2, spec) end, "'x' is used as more than one")
    end)

    it("a stream depends on the seed and the id alone", function()
      local spec = { on = {}, init = function(lp) lp:count("draw" .. lp.id, lp:random()) end }
      local two, five = run(2, spec).metrics, run(5, spec).metrics
      assert.are.same({ two.draw1, two.draw2 }, { five.draw1, five.draw2 })
      assert.are_not.equal(two.draw1, two.draw2)
      assert.are_not.equal(two.draw1, run(2, spec, { seed = 2 }).metrics.draw1)
    end)
  end)
end

describe("each distribution", function()
  for _, case in ipairs {
    { "random", 3, 8, mean = 5.5 },
    { "uniform", 2, 6, mean = 4 },
    { "exponential", 3, mean = 3 },
    { "normal", 5, 2, mean = 5 },
    { "lognormal", 1, 0.5, mean = math.exp(1.125) },
    { "gamma", 2, 3, mean = 6 },
    { "weibull", 2, 3, mean = 1.5 * math.sqrt(math.pi) },
    { "triangular", 0, 1, 8, mean = 3 },
    { "poisson", 7, mean = 7 },
    { "binomial", 20, 0.25, mean = 5 },
    { "geometric", 0.2, mean = 5 },
    { "weighted", { 1, 0, 3 }, mean = 2.5 },
  } do
    it("takes its parameters in order: " .. case[1], function()
      local function init(lp)
        for _ = 1, 20000 do
          lp:observe("x", lp[case[1]](lp, unpack(case, 2)))
        end
      end
      local x = mw.run(answers.model(1, { on = {}, init = init })).metrics.x
      assert.is_near(case.mean, x.mean, 4 * x.sd / math.sqrt(x.n))
    end)
  end
end)

describe("the digest", function()
  local function digest(delay, name, ...)
    local values = { ... }
    local function ignore() end
    local function init(lp) lp:send(1, delay, name, unpack(values)) end
    return mw.run(answers.model(1, { on = { a = ignore, b = ignore }, init = init })).digest
  end

  it("covers times, names and payloads", function()
    local seen = {}
    for _, send in ipairs {
      { 1, "a" },
      { 2, "a" },
      { 1, "b" },
      { 1, "a", 0 },
      { 1, "a", 0, 0 },
      { 1, "a", 0, 0, 0, 1 },
      { 1, "a", "0" },
      { 1, "a", { x = 1 } },
      { 1, "a", { x = 2 } },
      { 1, "a", ("x"):rep(99) },
      { 1, "a", ("x"):rep(98) .. "y" },
    } do
      local value = digest(unpack(send))
      assert.is_nil(seen[value])
      seen[value] = true
    end
  end)
end)

describe("more threads than LPs", function()
  it("change nothing", function()
    local options = { end_time = 200 }
    assert.are.same(
      (answers.of("mm1", options)),
      (answers.of("mm1", answers.merge(options, { threads = 16 })))
    )
  end)
end)
