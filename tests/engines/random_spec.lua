-- Time Warp under random options, against the sequential engine on random models.
local random_models = require "tests.support.random_models"

local pick = random_models.pick

local function choose(shape)
  math.randomseed(shape)
  return {
    engine = "timewarp",
    threads = math.random(4),
    chaos = pick { false, shape, shape },
    queue = pick { "default", "default", "heap" },
    checkpoint_period = pick { false, false, 1, 3, 1000 },
    gvt_period = pick { false, false, 1, 500 },
    window = pick { false, false, false, 0, 0.5, 100 },
    partition = pick { "block", "round-robin" },
    warmup = pick { false, 7 },
  }
end

describe("random models", function()
  it(
    "give one answer under Time Warp, however they end",
    function() assert.is_true(random_models.compare_all_endings(36, choose) > 1000) end
  )

  it("finish where a loose order lets wrong events outrun their anti-messages", function()
    local options = { scheduler = "chain", queue = "ladder-lockfree", gvt = "sync", chaos = 5157 }
    options.threads, options.end_time = 1, 8
    assert.is_true(random_models.compare(5157, 5157, function() return options end).rollbacks > 0)
  end)
end)
