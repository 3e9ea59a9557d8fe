-- pcs, against Erlang's and Engset's formulas.
local check = require "tests.bundled.check"
local mw = require "moonwarp"

-- The chance that all channels are busy, where `load(n)` is the traffic offered with n of them
-- busy.
local function all_busy(channels, load)
  local chance = 1
  for n = 1, channels do
    chance = load(n - 1) * chance / (n + load(n - 1) * chance)
  end
  return chance
end

local function blocking(params, end_time)
  params.rows, params.cols, params.move_interval = 1, 2, 0
  return function(seed)
    local options = { seed = seed, warmup = 500, end_time = end_time }
    return check.run("pcs", params, options).blocking.mean
  end
end

describe("pcs", function()
  it("blocks as Erlang B says, with many portables that do not move", function()
    local erlang = all_busy(15, function() return 12.5 end)
    assert.is_near(0.1005, erlang, 0.00005)
    -- With 10,000 portables, Engset's exact figure is 0.0005 lower, a small part of the margin.
    check.mean(erlang, 0.06, blocking({ portables = 10000, call_interval = 40000 }, 150000))
  end)

  it("blocks as Engset says, with few", function()
    local engset = all_busy(5, function(busy) return (20 - 1 - busy) * 50 / 200 end)
    check.mean(engset, 0.04, blocking({ portables = 20, channels = 5 }, 100000))
  end)

  it("never uses more channels than a cell has", function()
    local sim = mw.simulation("pcs", { params = { rows = 2, cols = 2, channels = 3 } })
    local most = 0
    for time = 100, 300, 10 do
      sim:run(time)
      for id = 1, 4 do
        most = math.max(most, sim:state(id).busy)
      end
    end
    sim:close()
    assert.are.equal(3, most)
  end)

  for _, time in ipairs { "whole", "continuous" } do
    it("accounts for every call and portable in " .. time .. " time", function()
      local metrics = check.run("pcs", { rows = 5, cols = 4, channels = 8, time = time })
      assert.is_true(metrics.channel_blocks > 0 and metrics.handoff_blocks > 0)
      local ended = metrics.channel_blocks + metrics.handoff_blocks + metrics.completions
      assert.are.equal(metrics.blocking.n, ended + metrics.calls_in_progress)
      -- 1,000 portables move 10 times each: a Poisson or binomial count.
      assert.is_near(10000, metrics.moves, 4 * math.sqrt(10000))
    end)

    it("completes a call a cycle when channels are plenty, in " .. time .. " time", function()
      local params = { rows = 3, cols = 3, channels = 450, time = time }
      local metrics = check.run("pcs", params, { warmup = 500, end_time = 25500 })
      assert.are.equal(0, metrics.channel_blocks + metrics.handoff_blocks)
      -- A cycle varies less than an exponential, so the count varies less than a Poisson one.
      assert.is_near(45000, metrics.completions, 4 * math.sqrt(45000))
    end)

    it(
      "gives one answer in " .. time .. " time",
      function()
        check.one_answer("pcs", { params = { rows = 4, cols = 4, time = time }, end_time = 300 })
      end
    )
  end
end)
