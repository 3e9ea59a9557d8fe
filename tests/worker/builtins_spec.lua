-- Each expression is evaluated in a worker over awkward numbers, interpreted and then compiled.
local mw = require "moonwarp"

local function in_worker(work)
  local printed = {}
  mw.run(
    mw.model {
      setup = function(world)
        print(work())
        world:add("idle", 1, { on = {} })
      end,
    },
    { log = function(text) printed[#printed + 1] = text end }
  )
  return (table.concat(printed):gsub("\n$", ""))
end

local LOOP = [[
local values, results = ..., {}
for _, a in ipairs(values) do
  for _, b in ipairs(values) do results[#results + 1] = (%s) or false end
end
return results]]

local function differences(expression)
  local source = LOOP:format(expression)
  return in_worker(function()
    local values, count = { 0, -1 / math.huge, 1, 7, 9, 11, -3, -0.6, 1 / 0, 0 / 0 }, 0
    local slow, fast = load(source), load(source)
    jit.off(slow)
    for _ = 1, 20 do
      local expected, got = slow(values), fast(values)
      for i = 1, #expected do
        if tostring(expected[i]) ~= tostring(got[i]) then count = count + 1 end
      end
    end
    return count
  end)
end

describe("a model's standard functions", function()
  for _, expression in ipairs {
    "math.min(a, b)",
    "math.max(a, b)",
    "math.max(1, a, b)",
    "math.min(1, math.max(0, a))",
    "math.ceil(b)",
    "('abcdef'):sub(2, b)",
    "select('#', ('abcdef'):byte(2, b))",
  } do
    it(
      "give one value of " .. expression,
      function() assert.are.equal("0", differences(expression)) end
    )
  end

  it("keep their meaning", function()
    local got = in_worker(function()
      local text, many = "abcdef", { 5, 4, 9, 3, 8, 2, 7, 1, 6, 5 }
      return math.min(3, 1, 2),
        math.max(4),
        math.max(unpack(many)),
        math.ceil(-1.5),
        text:sub(2, -3),
        text:sub(5),
        pcall(math.min, 1, nil),
        text:byte(-2, -1)
    end)
    assert.are.equal("1\t4\t9\t-1\tbcd\tef\tfalse\t101\t102", got)
  end)

  it("walk a table in order in table.foreach", function()
    local got = in_worker(function()
      local keys = ""
      -- luacheck: ignore 143
      table.foreach(
        { e = 1, a = 1, d = 1, b = 1, f = 1, c = 1 },
        function(key) keys = keys .. key end
      )
      return keys
    end)
    assert.are.equal("abcdef", got)
  end)
end)
