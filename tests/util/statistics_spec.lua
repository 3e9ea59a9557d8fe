-- The expected values are SciPy 1.10.1's: stats.t, ttest_rel, ks_2samp, kstwobign and bootstrap.
local hash = require "moonwarp.experiment.hash"
local statistics = require "moonwarp.util.statistics"

local A = { 8.396, 7.351, 9.503, 10.841, 12.272, 10.219, 8.895, 8.43, 11.497, 13.27, 10.546, 7.533 }
local B =
  { 8.134, 9.391, 10.286, 9.882, 12.797, 9.772, 8.929, 8.591, 11.455, 14.368, 11.089, 7.603 }

-- SciPy finds its t quantiles to about nine digits.
local function close(expected, actual) assert.near(expected, actual, math.abs(expected) * 2e-8) end

local function ks(a, b, unordered, resamples)
  local options = { confidence = 0.95, resamples = resamples or 10, unordered = unordered }
  options.random = hash.stream "test"
  return statistics.ks(a, b, options)
end

describe("statistics", function()
  it("has SciPy's t quantiles", function()
    for _, case in ipairs {
      { 0.95, 1, 12.706204736432095 },
      { 0.95, 2, 4.302652729911275 },
      { 0.9, 9, 1.8331129326536335 },
      { 0.95, 29, 2.045229642132703 },
      { 0.999, 4, 8.610301581379899 },
      { 0.95, 1000, 1.9623390808264074 },
      { 0.5, 100000, 0.674492203553292 },
    } do
      close(case[3], statistics.t_critical(case[1], case[2]))
    end
  end)

  it("has SciPy's t tails", function()
    for _, case in ipairs {
      { 0, 5, 1.0 },
      { 0.01, 3, 0.992649111412852 },
      { 2.5, 7, 0.040992218585752874 },
      { -40, 10, 2.2808577430857475e-12 },
      { 6, 200, 9.115120348810404e-09 },
    } do
      close(case[3], statistics.t_tails(case[1], case[2]))
    end
  end)

  it("has SciPy's intervals", function()
    local summary = statistics.summary(A, 0.95)
    close(9.896083333333333, summary.mean)
    close(1.8739532088042854, summary.sd)
    close(8.705430268987806, summary.low)
    close(11.08673639767886, summary.high)
    close(8.21595476668201, statistics.summary(A, 0.99).low)
  end)

  it("has SciPy's paired test", function()
    local paired = statistics.paired(A, B, 0.95)
    close(0.21743485663889864, paired.p)
    close(-0.7921634982993202, paired.low)
    close(0.2014968316326532, paired.high)
  end)

  it("claims nothing that the values cannot show", function()
    assert.same({ n = 0 }, statistics.summary({}, 0.95))
    assert.same({ n = 1, mean = 3 }, statistics.summary({ 3 }, 0.95))
    assert.equal(0, statistics.summary({ 0.1, 0.1, 0.1 }, 0.95).sd)
    assert.equal(1, statistics.summary({ 1e15 + 1, 1e15 + 2, 1e15 + 3 }, 0.95).sd)
    assert.is_nil(statistics.paired(A, A, 0.95).p)
    assert.equal(0, statistics.paired({ 2, 3 }, { 1, 2 }, 0.95).p)
  end)

  it("has SciPy's Kolmogorov-Smirnov statistic, ties included", function()
    close(0.27380952380952384, ks(A, { unpack(B, 1, 7) }).d)
    close(0.38095238095238093, ks({ 1, 1, 2, 2, 3, 5 }, { 2, 2, 3, 3, 4, 5, 5 }).d)
    assert.near(0.23193949820758164, statistics.ks_critical(80, 60, 0.95), 1e-6)
  end)

  it("has the high end of SciPy's bootstrap interval, within the noise of resampling", function()
    local x, y = {}, {}
    for i = 1, 80 do
      x[i], y[i] = i * i % 101 / 101, i <= 60 and 0.3 + i * 7 % 53 / 53 or nil
    end
    local result = ks(x, y, false, 10000)
    close(0.3458333333333333, result.d)
    assert.near(0.345833 - 0.231939, result.low, 1e-6)
    assert.near(0.5043, result.high, 0.009)
  end)

  it("gives d an interval that holds it, and nearly always the true d", function()
    local random = hash.stream "samples"
    for _, truth in ipairs { 0, 0.1, 0.4 } do
      local covered = 0
      for _ = 1, 100 do
        local x, y = {}, {}
        for i = 1, 40 do
          x[i], y[i] = random(), random() + truth
        end
        local result = ks(x, y, false, 200)
        assert.is_true(0 <= result.low and result.low <= result.d and result.d <= result.high)
        if result.low <= truth and truth <= result.high then covered = covered + 1 end
      end
      assert.is_true(covered >= 93, covered .. " of 100 for " .. truth)
    end
  end)

  it("never puts the limit of chance above the greatest d", function()
    assert.equal(1, statistics.ks_critical(6, 2, 0.95))
    assert.equal(1, statistics.ks_critical(20, 20, 0.95, 40))
  end)

  it("separates categories whatever their names", function()
    assert.equal(0.5, ks({ "a", "c" }, { "b", "b" }).d)
    assert.equal(1, ks({ "a", "c" }, { "b", "b" }, true).d)
  end)
end)
