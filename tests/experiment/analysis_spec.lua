-- Means, intervals and paired comparisons, on models whose true values are known.
require "moonwarp"
local analysis = require "moonwarp.experiment.analysis"
local runner = require "moonwarp.experiment.runner"
local support = require "tests.experiment.support"

describe("analysis", function()
  local folder
  setup(function() folder = support.folder() end)

  it("cancels shared noise by pairing on the seed", function()
    local data = runner.sweep(
      { model = folder:path "model.lua", vary = { a = { 1, 3 } }, replications = 4 },
      {}
    )
    assert.is_true(analysis.means(data, "y")[1].sd > 0.01)
    local results = analysis.compare(data, "y", { a = 3 })
    assert.same({ 1, 4, 1 }, { #results, results[1].n, results[1].point.values.a })
    assert.near(-2, results[1].low, 1e-12)
    assert.near(-2, results[1].high, 1e-12)
  end)

  it("compares listed points with a baseline of several names", function()
    local points = { { a = 1, label = "p" }, { a = 4, label = "q" }, { a = 6, label = "p" } }
    local data = runner.sweep({ model = folder:path "model.lua", points = points }, {})
    local results = analysis.compare(data, "z.mean", points[1])
    assert.same(
      { 3, 4, 5, 6 },
      { results[1].mean, results[1].ratio, results[2].mean, results[2].ratio }
    )
  end)

  it("counts the runs that it leaves out", function()
    local vary = { fault = { "none", "throw", "overflow" } }
    local data = runner.sweep(
      { model = folder:path "model.lua", vary = vary, replications = 2 },
      {}
    )
    local means = analysis.means(data, "big")
    assert.same({ 2, {} }, { means[1].mean, means[1].left_out })
    assert.same({ 0, { failed = 2 } }, { means[2].n, means[2].left_out })
    assert.same({ 0, { Inf = 2 } }, { means[3].n, means[3].left_out })
    assert.equal(2, analysis.compare(data, "big", data.description.compare)[2].left_out)
  end)

  it("gives intervals that cover the true M/M/1 mean about 95% of the time", function()
    -- Each of 100 intervals takes its own 3 seeds. The count is binomial, and falls outside
    -- 89 to 99 with chance 0.010; with z in place of t, the coverage would be 81%.
    local data = runner.sweep({
      model = "mm1",
      params = { arrival_rate = 0.5 },
      options = { end_time = 2100 },
      warmup = 100,
      replications = 300,
    }, {})
    local rows = data.rows
    for i = 1, 100 do
      data.points[i] = { rows = { unpack(rows, 3 * i - 2, 3 * i) } }
    end
    local covered = 0
    for _, interval in ipairs(analysis.means(data, "time_in_system.mean")) do
      if interval.low <= 2 and 2 <= interval.high then covered = covered + 1 end
    end
    assert.near(94, covered, 5)
  end)

  it("leaves the warm-up out of the metrics", function()
    local data = runner.sweep({ model = "mm1", options = { end_time = 2000 }, warmup = 1500 }, {})
    assert.near(0.9 * 500, data.rows[1]["time_in_system.n"], 100) -- over four standard deviations
  end)
end)
