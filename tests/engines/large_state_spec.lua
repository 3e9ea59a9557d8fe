-- What Time Warp saves of a large state must not grow as its size times its events.
local answers = require "tests.support.answers"
local mw = require "moonwarp"

local function run(name, params, end_time, options)
  local path = "tests/compat/programs/" .. name .. ".lua"
  local settings = { params = params, end_time = end_time }
  local result = mw.run(path, answers.merge(settings, options))
  assert.are.equal(answers.text(mw.run(path, settings)), answers.text(result))
  return result
end

describe("a large state under Time Warp", function()
  -- One worker has no rollbacks, so its counts vary little with the machine's load.
  it("is saved seldom while nothing is rolled back", function()
    local result = run(
      "habits",
      { way = "large", lps = 4, records = 5000 },
      20,
      { engine = "timewarp" }
    )
    assert.is_true(result.stats.checkpoints < result.events / 500)
  end)

  it("is saved at a period that was asked for", function()
    local options = { engine = "timewarp", checkpoint_period = 10 }
    local result = run("habits", { way = "large", lps = 4, records = 200 }, 1, options)
    assert.is_true(result.stats.checkpoints >= result.events / 10)
  end)

  for _, options in ipairs {
    { threads = 2 },
    { threads = 2, engine = "timewarp" },
    { threads = 3, chaos = 1 },
    { threads = 2, gvt = "sync", queue = "ladder" },
    { threads = 2, memory_limit = "24M" },
    { threads = 2, engine = "timewarp", memory_limit = "24M" },
  } do
    it(
      "gives the sequential answer with " .. require("moonwarp.util.json").encode(options),
      function()
        run("habits", { way = "large", lps = 6, records = 300 }, 2, options)
        run("habits", { way = "growing", lps = 6 }, 2, options)
        run("collector", {}, 60, options)
      end
    )
  end
end)
