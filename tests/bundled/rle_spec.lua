-- life's reader of patterns and rules, on published forms and on random and damaged text.
local rle = require "moonwarp_models.life.rle"
local rules = require "moonwarp_models.life.rules"

local GLIDER = { width = 3, height = 3, x = { 2, 3, 1, 2, 3 }, y = { 1, 2, 3, 3, 3 } }

-- A random pattern, and its text with runs split and lines broken at random.
local function random_pattern()
  local pattern = { width = math.random(40), height = math.random(12), x = {}, y = {} }
  local body = {}
  for y = 1, pattern.height do
    local x = 1
    while x <= pattern.width and math.random() < 0.9 do
      local run, alive = math.random(pattern.width - x + 1), math.random() < 0.5
      body[#body + 1] = (run > 1 and run or "") .. (alive and "o" or "b")
      for i = 0, alive and run - 1 or -1 do
        table.insert(pattern.x, x + i)
        table.insert(pattern.y, y)
      end
      x = x + run
    end
    body[#body + 1] = y < pattern.height and "$" or "!"
  end
  local text = table.concat(body):gsub("%$%$+", function(run) return #run .. "$" end)
  text = text:gsub(".", function(c) return math.random() < 0.05 and c .. "\n" or c end)
  return pattern, ("x = %d, y = %d\n%s"):format(pattern.width, pattern.height, text)
end

describe("the RLE decoder", function()
  it("reads the forms in which patterns are published", function()
    for _, text in ipairs {
      "bo$2bo$3o!",
      "#N Glider\n#C costs $0!\n\nx = 3, y = 3, rule = B3/S23\nbob$2bo$3o! Then anything.",
      "X=3,Y=3,RULE=23/3\nBO$2BO$\n  3O\n!",
      "#r 23/3\n#R 0 0\nx = 1, y = 1\n.o$..o$ooo!",
      "x = 3, y = 3, h = 0, v = 0\n.A$2.A$xy0o3!",
      "x = 3, y = 3, rule = Life\nbo$2bo$3o",
    } do
      local pattern = rle.decode(text)
      assert.are.same(rules.CONWAY, pattern.rule or rules.CONWAY)
      pattern.rule = nil
      assert.are.same(GLIDER, pattern)
    end
  end)

  it("reads a bounded grid, and the pattern's place on it", function()
    local pattern = rle.decode "#CXRLE Pos=-5,1 Gen=3\nx = 1, y = 1, rule = b36/s23:T10,7\no!"
    assert.are.same({ kind = "torus", width = 10, height = 7 }, pattern.grid)
    assert.are.same({ 0, 4, true }, { pattern.left, pattern.top, pattern.rule.born[6] })
    assert.are.same(
      { kind = "grid", width = 9, height = 9 },
      rle.decode("x=1,y=1,rule=23/3:P9\no").grid
    )
  end)

  it("names the feature that it lacks", function()
    for rule, feature in pairs {
      ["345/2/4"] = "Generations",
      ["B2/S34H"] = "hexagonal",
      ["B2/S013V"] = "von Neumann",
      ["B2-a/S12"] = "non-totalistic",
      ["B03/S23"] = "with B0",
      ["R5,C0,M1,S34..58,B34..45,NM"] = "Larger than Life",
      ["LifeHistory"] = "more than two states",
      ["WireWorld"] = "rule files",
      ["B3/S23:K10*,10"] = "Klein bottle",
      ["B3/S23:T10+1,10"] = "shifted edge",
      ["B3/S23:T0,10"] = "endless side",
    } do
      assert.matches(
        feature,
        select(2, rle.decode("x = 1, y = 1, rule = " .. rule .. "\no!")),
        1,
        true
      )
    end
  end)

  it("says what is wrong and where", function()
    for text, problem in pairs {
      [""] = "there is no pattern",
      ["#Life 1.06\n0 0"] = "it is in the Life 1.05 or 1.06 format; save it as RLE",
      ["x = 3\no!"] = "line 1: the header must be like 'x = 3, y = 3, rule = B3/S23'",
      ["2A$C!"] = "line 1: cells with more than two states, such as 'C', are not supported",
      ["o\n2é!"] = "line 2: expected b, o, $, ! or a number, not 'é'",
      ["99999999999o!"] = "line 1: the pattern is too large",
      [("9"):rep(400) .. "$o!"] = "line 1: the pattern is too large",
    } do
      assert.are.same({ nil, problem }, { rle.decode(text) })
    end
  end)

  it("decodes random patterns", function()
    math.randomseed(1)
    for _ = 1, 300 do
      local pattern, text = random_pattern()
      assert.are.same(pattern, rle.decode(text), text)
    end
  end)

  it("gives a sound pattern or a message for damaged text", function()
    math.randomseed(2)
    local pieces, decoded =
      { "", "$", "!", "o", "0", "77", "#", "\n", "x=", ",", "\0", "\255", "%" }, 0
    for _ = 1, 3000 do
      local _, text = random_pattern()
      for _ = 1, math.random(3) do
        local at = math.random(#text)
        local piece = pieces[math.random(#pieces + 3)] or string.char(math.random(0, 255))
        text = text:sub(1, at - 1) .. piece .. text:sub(at + math.random(0, 1))
      end
      local pattern, problem = rle.decode(text)
      local sound, last = pattern or type(problem) == "string", 0
      for i, x in ipairs(pattern and pattern.x or {}) do
        local place = (pattern.y[i] - 1) * pattern.width + x
        sound = sound
          and x >= 1
          and x <= pattern.width
          and pattern.y[i] <= pattern.height
          and place > last
        last = place
      end
      assert(sound, text)
      decoded = decoded + (pattern and 1 or 0)
    end
    assert.is_true(decoded > 300 and decoded < 2700)
  end)
end)
