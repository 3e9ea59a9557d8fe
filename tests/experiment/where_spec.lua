-- An experiment's `where`, which removes points before any run.
local analysis = require "moonwarp.experiment.analysis"
local formula = require "tests.experiment.formula"
local planner = require "moonwarp.experiment.plan"
local support = require "tests.experiment.support"

describe("where", function()
  local function rates(fields)
    fields.model = "mm1"
    local kept = {}
    for i, point in ipairs(planner.make(fields).description.points) do
      kept[i] = point.values.arrival_rate or point.values["params.arrival_rate"]
    end
    return kept
  end

  it("sees varied, fixed and default values, before the model checks them", function()
    local function stable(p) return p.arrival_rate > 0 and p.arrival_rate < p.service_rate end
    local values = { -1, 0.5, 1.5, 3 }
    assert.same({ 0.5 }, rates { vary = { arrival_rate = values }, where = stable })
    local qualified = { ["params.arrival_rate"] = values }
    assert.same(
      { 0.5, 1.5 },
      rates { vary = qualified, params = { service_rate = 2 }, where = stable }
    )
    assert.same(
      { 3 },
      rates {
        points = { { arrival_rate = 3 }, { arrival_rate = 4, threads = 2 } },
        where = function(p) return p.threads == 1 and p.end_time == 1e6 end,
      }
    )
  end)

  it("is refused if it keeps nothing, raises, or asks for what is no setting", function()
    for expected, where in pairs {
      ["holds for no point"] = function() end,
      ["where_spec.lua:%d+: planted"] = function() error "planted" end,
      [":%d+: 'metrics' is no parameter.*subject_to"] = function(p) return p.metrics end,
    } do
      assert.matches(
        expected,
        select(2, pcall(rates, { vary = { arrival_rate = { 1 } }, where = where }))
      )
    end
  end)

  it("removes whole settings of a Saltelli design, but no samples", function()
    local fields = { design = "saltelli", samples = 4 }
    fields.vary = { arrival_rate = { min = 1, max = 2 }, service_rate = { 1, 2, 3 } }
    function fields.where(p) return p.service_rate ~= 2 end
    assert.equal(4 * 3 * 2, #rates(fields))
    function fields.where(p) return p.arrival_rate < 1.5 end
    assert.error_matches(function() rates(fields) end, "cannot remove samples")
  end)

  it("leaves a comparison the samples that both sides have", function()
    local data = formula.sweep({
      design = "sobol",
      samples = 8,
      vary = { a = { min = 0, max = 8 }, b = { 0, 1 } },
      where = function(p) return p.b == 1 or p.a % 2 == 1 end,
    }, function(p) return { y = p.a + 3 * p.b } end)
    local compared = analysis.compare(data, "y", { b = 0 })[1]
    assert.same({ 4, 3 }, { compared.n, compared.mean })
    assert.matches("where removed 4 other points", formula.report(data))
  end)

  it("does only the new runs when it is loosened", function()
    local folder = support.folder()
    for most, expected in ipairs { "1 run to do.* 0 already", "1 run to do.* 1 already" } do
      folder:experiment(
        "vary = { a = { 3, 2, 1 } }, where = function(p) return p.a <= " .. most .. " end"
      )
      assert.matches(expected, select(2, folder:run "moonwarp sweep e.lua"))
    end
  end)
end)
