-- traffic conserves cars, and its trips are as long as a breadth-first search says.
local check = require "tests.bundled.check"
local mw = require "moonwarp"

describe("traffic", function()
  it("conserves cars in a jam", function()
    local params = { rows = 5, cols = 4, cars = 30, capacity = 1, interval = 1 }
    local metrics, result = check.run("traffic", params, { end_time = 200 })
    assert.are.equal(600, metrics.choosing + metrics.leaving + metrics.driving)
    assert.is_true(metrics.leaving <= 20 * 4 and metrics.driving > 0 and metrics.refusals > 0)
    -- Every car that is still there takes a step a unit of time: a Poisson count.
    assert.is_near(120000, result.events, 4 * math.sqrt(120000))
    assert.is_true(metrics.extra_roads.min == 0 and metrics.extra_roads.max > 0)
  end)

  it("takes no detour with patient drivers", function()
    local params = { rows = 4, cols = 4, capacity = 1, patience = 1, interval = 1 }
    local metrics = check.run("traffic", params, { end_time = 100 })
    assert.is_true(metrics.refusals > 0)
    assert.are.equal(0, metrics.extra_roads.max)
  end)

  for _, size in ipairs { { 6, 5 }, { 2, 1 }, { 3, 8 } } do
    it(("takes shortest paths through an empty %d by %d city"):format(unpack(size)), function()
      -- A breadth-first search gives the mean distance.
      local city, distance, queue, total = mw.topology.torus(size[1], size[2]), { 0 }, { 1 }, 0
      for _, node in ipairs(queue) do
        total = total + distance[node]
        for _, other in ipairs(city:neighbors(node)) do
          if not distance[other] then
            distance[other], queue[#queue + 1] = distance[node] + 1, other
          end
        end
      end
      local params = { cols = size[1], rows = size[2], cars = 2, capacity = 1000, interval = 1 }
      check.mean(3 * total / (city.count - 1), 0.03, function(seed)
        local options = { seed = seed, warmup = 100, end_time = 100 + 20000 / city.count }
        local metrics = check.run("traffic", params, options)
        assert.are.same(
          { 0, 0, 0 },
          { metrics.refusals, metrics.extra_roads.min, metrics.extra_roads.max }
        )
        return metrics.trip_time.mean
      end)
    end)
  end

  it(
    "gives one answer",
    function()
      check.one_answer(
        "traffic",
        { params = { rows = 5, cols = 5, capacity = 2 }, end_time = 6000 }
      )
    end
  )
end)
