-- Generalized Sensitivity Analysis finds planted effects, and no others.
require "moonwarp"
local runner = require "moonwarp.experiment.runner"
local sensitivity = require "moonwarp.experiment.sensitivity"
local support = require "tests.experiment.support"

describe("sensitivity analysis", function()
  local folder
  setup(function() folder = support.folder() end)

  local function rank(fields)
    fields.model = fields.model or folder:path "model.lua"
    local data = runner.sweep(fields, {})
    local cases = data.description.sensitivity.cases or sensitivity.classify(data)
    return sensitivity.rank(data.description, cases)
  end

  it("ranks a planted parameter first and unused ones near zero", function()
    local ranking = rank {
      design = "sobol",
      samples = 64,
      vary = {
        a = { min = 0, max = 8 },
        unused = { min = 1, max = 9 },
        label = { choices = { "p", "q" } },
      },
      sensitivity = { success = function(point) return point.metrics.y > 4.5 end },
    }
    assert.same(
      { "a", 1, 64 },
      { ranking[1].axis.column, ranking[1].d, ranking.successes + ranking.failures }
    )
    assert.is_true(ranking[2].d < 0.13 and ranking[2].d < ranking.threshold)
    assert.is_true(ranking[2].high < ranking[1].low)
  end)

  it("seldom puts a name with many unordered values and no effect above chance", function()
    math.randomseed(1)
    local description = { confidence = 0.95, sensitivity = {}, points = {} }
    description.axes = { { column = "kind" } }
    local above = 0
    for _ = 1, 20 do
      local cases = {}
      for i = 1, 128 do
        description.points[i] = { values = { kind = "k" .. math.random(20) } }
        cases[i] = { point = i, success = i % 2 == 0 }
      end
      local ranking = sensitivity.rank(description, cases)
      above = above + (ranking[1].d > ranking[1].threshold and 1 or 0)
    end
    assert.is_true(above <= 3, above .. " of 20")
  end)

  it("classes a sample by which of two settings wins", function()
    folder:write("duel.lua", (support.MODEL:gsub("p.a %+", '(p.label == "new" and p.a or 2.9) +')))
    local fields = {
      model = folder:path "duel.lua",
      design = "sobol",
      samples = 8,
      vary = { a = { min = 0, max = 8 }, unused = { min = 0, max = 1 }, label = { "old", "new" } },
      sensitivity = { measure = "y", lower = { label = "new" }, than = { label = "old" } },
    }
    local ranking = rank(fields)
    assert.same({ 3, 5, 2 }, { ranking.successes, ranking.failures, #ranking })
    assert.same({ "a", 1 }, { ranking[1].axis.column, ranking[1].d })
    fields.sensitivity = { measure = "y", higher = { label = "new" }, than = { label = "old" } }
    assert.equal(5, rank(fields).successes)
  end)

  it("reports failed runs, values that are not finite, errors and an empty class", function()
    local ranking = rank {
      points = { { fault = "none" }, { fault = "throw" }, { fault = "overflow" }, { a = 2 } },
      sensitivity = {
        success = function(point)
          if point.a == 2 then error("planted", 0) end
          return point.metrics.big ~= 0
        end,
      },
    }
    assert.same({
      successes = 1,
      failures = 0,
      left_out = {
        ["a run failed"] = 1,
        ["big: a run is Inf"] = 1,
        ["success raised: planted"] = 1,
      },
    }, ranking)
  end)
end)
