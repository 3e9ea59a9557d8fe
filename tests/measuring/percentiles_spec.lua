-- Percentiles and histograms, against sorted lists.
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local function of_values(values, options, spec)
  spec = spec or {}
  function spec.setup(world)
    world:add("meter", 1, {
      init = function(lp)
        for _, value in ipairs(values) do
          lp:observe("x", value)
        end
      end,
      on = {},
    })
  end
  return mw.run(mw.model(spec), options).metrics.x
end

local PERCENTS = { 0, 0.1, 7, 50, 90, 99, 99.9, 100 }

local function check(values, tolerance)
  local sample = of_values(values, { percentiles = PERCENTS })
  table.sort(values)
  for _, percent in ipairs(PERCENTS) do
    local tenths = math.floor(percent * 10 + 0.5)
    local exact = values[math.max(1, math.ceil(tenths * #values / 1000))]
    assert.is_near(exact, sample["p" .. percent], math.abs(exact) * tolerance)
  end
end

describe("percentiles", function()
  it("are within 0.4% of the nearest rank, for either sign and any scale", function()
    math.randomseed(1)
    for _, count in ipairs { 1, 2, 10, 1000, 5003 } do
      for _, span in ipairs { 1, 30, 1000 } do
        local values = {}
        for i = 1, count do
          values[i] = (math.random() - 0.3) * 2 ^ math.random(-span, span)
        end
        check(values, 0.004)
      end
    end
  end)

  it("are exact for small whole numbers", function()
    local values = {}
    for i = 1, 1000 do
      values[i] = i * 37 % 513 - 256
    end
    check(values, 0)
  end)

  it("are 50, 90, 95 and 99 unless the model or an option chooses", function()
    local values = {}
    for i = 1, 100 do
      values[i] = i
    end
    local usual = of_values(values)
    assert.are.same({ 50, 90, 95, 99 }, { usual.p50, usual.p90, usual.p95, usual.p99 })
    local own = of_values(values, nil, { percentiles = { 25 } })
    assert.are.same({ 25 }, { own.p25, own.p50 })
    assert.are.equal(75, of_values(values, { percentiles = { 75 } }, { percentiles = { 25 } }).p75)
    for _, bad in ipairs { { 101 }, { -1 }, { "p50" }, { 0 / 0 }, { median = 50 } } do
      assert.error_matches(function() of_values(values, { percentiles = bad }) end, "from 0 to 100")
    end
  end)

  it("keep infinities, and are NaN with a NaN or without samples", function()
    local wide = of_values(
      { -math.huge, 0, -0.0, math.huge, math.huge },
      { percentiles = { 10, 50, 70 } }
    )
    assert.are.same({ -math.huge, 0, math.huge }, { wide.p10, wide.p50, wide.p70 })
    local spoilt, none = of_values { 1, 0 / 0, 2 }, of_values({ 1 }, { warmup = 1 })
    assert.is_true(spoilt.p50 ~= spoilt.p50 and none.p50 ~= none.p50)
    assert.are.same({}, none.histogram)
  end)

  it("come with a histogram", function()
    local expected =
      { { value = -3, count = 1 }, { value = 2, count = 2 }, { value = 1000, count = 1 } }
    assert.are.same(expected, of_values({ 2, 1000.1, -3, 2 }).histogram)
  end)

  it("are the same under rollback, with shared LPs and on ranks", function()
    local options = { params = { routers = 12 }, end_time = 40, percentiles = { 1, 50, 99.9 } }
    local function run(more)
      local result = mw.run("packets", require("tests.support.answers").merge(options, more))
      local sample = result.metrics.latency
      assert.is_true(sample.n > 200)
      return { sample, sample.histogram }
    end
    local expected = run {}
    assert.are.same(expected, run { threads = 3, chaos = 1 })
    assert.are.same(expected, run { threads = 2, chaos = 2, scheduler = "chain" })
    assert.are.same(expected, run { threads = 3, engine = "auto", chaos = 3 })
    local command = shell.moonwarp
      .. " run packets routers=12 --end-time 40 --percentiles 1,50,99.9 --json"
    local function metrics(more)
      return require("dkjson").decode(shell.run(command .. more).out).metrics
    end
    assert.are.equal(expected[1]["p99.9"], metrics("").latency["p99.9"])
    if not require("tests.ranks.support").has_mpi then return pending "MPI is not built" end
    assert.are.same(metrics "", metrics " --ranks 2 --engine timewarp")
  end)
end)
