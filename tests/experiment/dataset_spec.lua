-- The columns of a sweep's rows, where names clash.
local mw = require "moonwarp"
local analysis = require "moonwarp.experiment.analysis"
local answers = require "tests.support.answers"
local runner = require "moonwarp.experiment.runner"

describe("a sweep's rows", function()
  local function sweep(init, fields)
    fields = fields or {}
    fields.model = fields.model or answers.model(1, { on = {}, init = init })
    return (runner.sweep(fields, {}))
  end

  it("keep a count apart from the field of a sample or a level that has its name", function()
    local data = sweep(function(lp)
      lp:observe("x", 1)
      lp:count("x.mean", 2)
      lp:count("metrics.x.mean", 3)
      lp:level("y", 4)
      lp:count("y.max", 5)
    end)
    local row, value_of = data.rows[1], {}
    for _, measure in ipairs(data.measures) do
      assert.equal(measure.column, data.column_of[measure.column])
      value_of[measure.name .. "/" .. measure.field] = row[measure.column]
    end
    assert.same(
      { 1, 2, 3 },
      { value_of["x/mean"], value_of["x.mean/"], value_of["metrics.x.mean/"] }
    )
    assert.same({ 1, 4, 5 }, { row["x.mean"], row["y.max"], row["metrics.y.max"] })
    assert.same({ 1, 2 }, { row.metrics.x.mean, row.metrics["x.mean"] })
  end)

  it("have the events that still wait, in a column that yields to a metric", function()
    assert.equal(1, sweep(nil, { model = "mm1", options = { end_time = 0 } }).rows[1].pending)
    local row = sweep(function(lp) lp:count("pending", 7) end).rows[1]
    assert.same({ 7, 0 }, { row.pending, row["result.pending"] })
  end)

  it("can be classified when a name is a count at one point and a sample at another", function()
    local model = mw.model {
      params = { method = "count" },
      setup = function(world, p)
        world:add("node", 1, { on = {}, init = function(lp) lp[p.method](lp, "x", 1) end })
      end,
    }
    local data = sweep(nil, {
      model = model,
      vary = { method = { "count", "observe" } },
      sensitivity = { success = function(point) return point.metrics.x == 1 end },
    })
    local cases = data.description.sensitivity.cases
    assert.same({ true, false }, { cases[1].success, cases[2].success })
  end)

  it("give a timing study its times, whatever the metrics are called", function()
    local data = sweep(function(lp) lp:count("stats.seconds", -1) end, { timing = true })
    local column = data.column_of[analysis.default_measures(data)[1]]
    assert.equal(data.rows[1].stats.seconds, data.rows[1][column])
  end)
end)
