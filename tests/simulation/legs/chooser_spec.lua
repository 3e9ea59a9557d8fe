-- The choice of method, on made-up speeds.
local Chooser = require "moonwarp.simulation.legs.chooser"

local COSTS = { conservative = 0.005, timewarp = 0.005, sequential = 0.005 }

-- Runs for `seconds` in periods of 10 ms, with each method's gain over one worker. Returns the
-- share of the time that each had.
local function run(chooser, seconds, gains, costs)
  local shares, periods = { conservative = 0, timewarp = 0, sequential = 0 }, seconds * 100
  for _ = 1, periods do
    local gain = gains[chooser.method] or 1
    shares[chooser.method] = shares[chooser.method] + 1 / periods
    local period = { seconds = 0.01, events = 1e4 * gain, gain = gain, overhead = 1 - gain / 2 }
    period.suits_windows = gains.conservative > 1
    chooser:learn(period, 2, costs or COSTS)
  end
  return shares
end

describe("the automatic engine's chooser", function()
  it("hardly leaves a method that does well", function()
    local shares = run(Chooser.new "conservative", 60, { conservative = 1.9, timewarp = 1.5 })
    assert.is_true(shares.conservative > 0.98, shares.conservative)
    assert.is_true(shares.timewarp > 0 and shares.sequential > 0)
  end)

  it("soon gathers the LPs if several workers are slower than one", function()
    local shares = run(Chooser.new "timewarp", 1, { conservative = 0.2, timewarp = 0.3 })
    assert.is_true(shares.sequential > 0.9, shares.sequential)
  end)

  it("follows a model whose best method changes back and forth", function()
    local chooser = Chooser.new "conservative"
    for _ = 1, 3 do
      assert.is_true(run(chooser, 30, { conservative = 1.8, timewarp = 1.3 }).conservative > 0.8)
      assert.is_true(run(chooser, 30, { conservative = 0.3, timewarp = 1.6 }).timewarp > 0.8)
      assert.is_true(run(chooser, 30, { conservative = 0.3, timewarp = 0.4 }).sequential > 0.8)
    end
  end)

  it("does not leave a good method for the sake of one slow period", function()
    local chooser, good = Chooser.new "conservative", { conservative = 1.3, timewarp = 0.9 }
    run(chooser, 0.1, good)
    run(chooser, 0.01, { conservative = 0.1 })
    assert.equal("sequential", chooser.method)
    run(chooser, 0.05, good)
    assert.equal("conservative", chooser.method)
  end)

  it("never tries a method that may not be used", function()
    local costs = { conservative = 0.005, timewarp = 0.005 }
    local shares = run(Chooser.new "timewarp", 10, { conservative = 0.1, timewarp = 0.2 }, costs)
    assert.equal(0, shares.sequential)
  end)
end)
