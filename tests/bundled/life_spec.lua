-- life, against known patterns and against the rules applied directly.
local check = require "tests.bundled.check"
local shell = require "tests.support.shell"

local function cells(params, generations, shift)
  params.mode = "synchronous"
  local rows = check.rows(
    "life",
    params,
    { end_time = generations },
    "cells",
    { x = "number", y = "number" }
  )
  local set = {}
  for _, row in ipairs(rows) do
    set[(row.x + (shift or 0)) .. "," .. (row.y + (shift or 0))] = true
  end
  return set
end

local function next_generation(set, cols, rows)
  local result = {}
  for x = 1, cols do
    for y = 1, rows do
      local block = 0
      for i = 0, 8 do
        if set[(x - 1 + i % 3) .. "," .. (y - 1 + math.floor(i / 3))] then block = block + 1 end
      end
      result[x .. "," .. y] = block == 3 or block == 4 and set[x .. "," .. y] or nil
    end
  end
  return result
end

describe("life", function()
  it("turns a blinker", function()
    local params = { rows = 5, cols = 5, pattern = "blinker" }
    assert.are.same({ ["3,2"] = true, ["3,3"] = true, ["3,4"] = true }, cells(params, 7))
    assert.are.same({ ["2,3"] = true, ["3,3"] = true, ["4,3"] = true }, cells(params, 8))
  end)

  it("moves a glider one cell diagonally in four generations", function()
    local params = { rows = 30, cols = 30, pattern = "glider" }
    assert.is_not_nil(next(cells(params, 0)))
    assert.are.same(cells(params, 0, 10), cells(params, 40))
  end)

  it("agrees with the rules applied directly to a random grid", function()
    local params = { rows = 13, cols = 21 }
    local expected = cells(params, 0)
    for _ = 1, 15 do
      expected = next_generation(expected, 21, 13)
    end
    assert.is_not_nil(next(expected))
    assert.are.same(expected, cells(params, 15))
  end)

  it("leaves 116 cells of the R-pentomino at generation 1103", function()
    local metrics = check.run("life", nil, { preset = "r-pentomino" })
    assert.are.equal(116, metrics.alive)
    assert.are.equal(116, 5 + metrics.births - metrics.deaths)
  end)

  it("ticks each clock once a unit of time", function()
    local _, result = check.run("life", { rows = 20, cols = 20, density = 0 })
    assert.is_near(40000, result.events, 4 * math.sqrt(40000)) -- a Poisson count
  end)

  it("keeps a block from a file under clocks", function()
    local path = shell.write("block.rle", "#N Block\r\nx = 2, y = 2, rule = B3/S23\r\n2o$2o!\r\n")
    -- With no delay, a cell cannot tick before it has heard of its neighbours.
    assert.are.same(
      { alive = 4 },
      (check.run("life", { rows = 6, cols = 6, pattern = path, notice = 0 }))
    )
  end)

  it("takes the rule and the torus of a file", function()
    local function alive(text, end_time)
      local params = { mode = "synchronous", pattern = shell.write("rule.rle", text) }
      return (
        check.rows("life", params, { end_time = end_time }, "cells", { x = "number", y = "number" })
      )
    end
    -- A glider goes once around a torus of 8 in 32 generations.
    local glider = "#C caf\233\nx = 3, y = 3, rule = B3/S23:T8,8\nbo$2bo$3o"
    assert.are.same(alive(glider, 0), alive(glider, 32))
    assert.are.equal(5, #alive(glider, 32))
    -- A lone cell of B1/S has eight children, and each of those dies in its turn.
    local ring = "x = 1, y = 1, rule = B1/S:P3,3\no!"
    assert.are.same({ 8, 0 }, { #alive(ring, 1), #alive(ring, 2) })
    -- Here a cell changes at every generation, though its neighbours never do.
    local blinking = "#CXRLE Pos=-1,0\nx = 3, y = 1, rule = B2/S01:P3,1\nobo!"
    assert.are.same({ 3, 2, 3 }, { #alive(blinking, 1), #alive(blinking, 2), #alive(blinking, 3) })
  end)

  it("says what is wrong with a pattern", function()
    check.refuses(
      "needs at least cols=3 rows=3",
      check.run,
      "life",
      { rows = 2, pattern = "glider" }
    )
    check.refuses("no-such.rle", check.run, "life", { pattern = "no-such.rle" })
    local path = shell.write("bad.rle", "#C\n2o$2z!")
    check.refuses(path .. ": line 2", check.run, "life", { pattern = path })
  end)

  it("gives one answer", function()
    for _, mode in ipairs { "clocks", "synchronous" } do
      check.one_answer(
        "life",
        { params = { rows = 12, cols = 12, mode = mode }, end_time = 15 },
        "cells"
      )
    end
  end)
end)
