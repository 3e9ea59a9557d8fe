-- The points that grids, Sobol sequences and Latin hypercubes give.
local config = require "moonwarp.experiment.config"
local design = require "moonwarp.experiment.design"
local tables = require "moonwarp.util.tables"

local function points(fields)
  local made = design.points(config.check(tables.merge({ model = "any" }, fields)))
  return tables.map(made, function(point) return point.values end)
end

local function column(list, name)
  return tables.map(list, function(point) return point[name] end)
end

local function tally(list, name, class_of)
  local counts = {}
  for _, value in ipairs(column(list, name)) do
    local class = class_of and class_of(value) or value
    counts[class] = (counts[class] or 0) + 1
  end
  return counts
end

describe("a design", function()
  it("is one point when nothing varies", function() assert.same({ {} }, points {}) end)

  it("crosses lists and listed points", function()
    assert.same(
      { { a = 1, b = false }, { a = 1, b = true }, { a = 2, b = false }, { a = 2, b = true } },
      points { vary = { b = { false, true }, a = { 1, 2 } } }
    )
    assert.same({
      { x = 1, y = 2, q = "a" },
      { x = 1, y = 2, q = "b" },
      { x = 3, q = "a" },
      { x = 3, q = "b" },
    }, points { points = { { x = 1, y = 2 }, { x = 3 } }, vary = { q = { "a", "b" } } })
  end)

  it("steps through a range", function()
    local function steps(range) return column(points { vary = { x = range } }, "x") end
    assert.same({ 0.1, 0.2, 0.3, 0.4 }, steps { min = 0.1, max = 0.4, steps = 4 })
    assert.same({ 1, 10, 100, 1000 }, steps { min = 1, max = 1000, steps = 4, log = true })
    assert.same({ -0.1, 0, 0.1, 0.2 }, steps { min = -0.1, max = 0.2, steps = 4 })
    for i, x in ipairs(steps { min = 1e-9, max = 1e12, steps = 22, log = true }) do
      assert.equal(tonumber("1e" .. i - 10), x)
    end
    assert.equal(0.01, steps({ min = -10, max = 10, steps = 2001 })[1002])
    assert.same({ 1 / 3, 0.5, 2 / 3 }, steps { min = 1 / 3, max = 2 / 3, steps = 3 })
    assert.same({ 2, 3, 4 }, steps { min = 2, max = 4, integer = true })
    assert.same({ 1, 2 }, steps { min = 1, max = 2, integer = true, steps = 5 })
  end)

  for _, name in ipairs { "sobol", "lhs" } do
    it("covers every kind of range evenly by " .. name, function()
      local sample = points {
        design = name,
        samples = 64,
        vary = {
          real = { min = -4, max = 4 },
          wide = { min = 1, max = 16, log = true },
          whole = { min = 1, max = 4, integer = true },
          kind = { choices = { "a", "b" } },
        },
      }
      assert.same({ 16, 16, 16, 16 }, tally(sample, "whole"))
      assert.same({ a = 32, b = 32 }, tally(sample, "kind"))
      assert.same(
        { 16, 16, 16, 16 },
        tally(sample, "wide", function(x) return select(2, math.frexp(x)) end)
      )
      assert.equal(64, #tally(sample, "real", function(x) return math.floor((x + 4) * 8) + 1 end))
      local quadrants = {}
      for _, point in ipairs(sample) do
        quadrants[tostring(point.real < 0) .. point.kind] = true
      end
      assert.equal(4, #tables.sorted_keys(quadrants))
    end)
  end

  it("keeps its Sobol points when samples is raised, and crosses them with lists", function()
    local vary = { x = { min = 0, max = 1 }, q = { "a", "b" } }
    local few = points { design = "sobol", samples = 3, vary = vary }
    assert.same({ 0, 0, 0.5, 0.5, 0.75, 0.75 }, column(few, "x"))
    assert.same(few, { unpack(points { design = "sobol", samples = 9, vary = vary }, 1, 6) })
  end)

  it("says what is wrong with a config", function()
    for expected, fields in pairs {
      ["did you mean 'replications'"] = { replicatons = 3 },
      ["replications must be a whole number from 1"] = { replications = 0 },
      ["vary.x has no values"] = { vary = { x = {} } },
      ["vary.x must be a list"] = { vary = { x = 3 } },
      ["a max above it"] = { vary = { x = { min = 2, max = 1, steps = 2 } } },
      ["a min above 0"] = { vary = { x = { min = 0, max = 1, log = true, steps = 2 } } },
      ["give the range steps"] = { vary = { x = { min = 0, max = 1 } } },
      ["go together"] = { design = "sobol" },
      ["needs a range to sample"] = { design = "lhs", samples = 4, vary = { x = { 1, 2 } } },
      ["which is the limit"] = { vary = { x = { min = 1, max = 1e12, integer = true } } },
      ["either success, or measure"] = { sensitivity = { measure = "x" } },
    } do
      local _, problem = pcall(points, fields)
      assert.matches(expected, tostring(problem), 1, true)
    end
  end)
end)
