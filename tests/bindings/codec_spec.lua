-- The codec gives back the values that it was given, and refuses damaged bytes.
require "moonwarp"
local native = require "moonwarp_bindings.native"

local Class, marker = {}, { 1 }
local codec = native.codec({ [Class] = 1, [print] = 2, [marker] = 3 }, { Class, print, marker })

local function random_value(depth)
  local kind = math.random(depth > 0 and 8 or 5)
  if kind == 1 then return math.random() < 0.5 end
  if kind == 2 then return math.floor((math.random() - 0.5) * 2 ^ math.random(60)) end
  if kind == 3 then return math.random() * 1e3 end
  if kind == 4 then return string.char(math.random(0, 255)):rep(math.random(0, 200)) end
  if kind == 5 then return print end
  local t = setmetatable({}, kind == 6 and Class or nil)
  for i = 1, math.random(0, 6) do
    t[math.random() < 0.5 and i or math.random() < 0.5 and "k" .. i or i / 3] =
      random_value(depth - 1)
  end
  return t
end

describe("the codec", function()
  it("returns what it was given", function()
    math.randomseed(1)
    for i = 1, 2000 do
      local value = random_value(4)
      assert.are.same({ value, nil, 3 }, { codec.decode(codec.encode(i % 2 == 0, value, nil, 3)) })
    end
  end)

  it("gives a payload the same bytes however its table was filled", function()
    local forward, backward = {}, {}
    for i = 1, 50 do
      forward[i], forward["k" .. i], backward[51 - i], backward["k" .. 51 - i] = i, {}, 51 - i, {}
    end
    assert.are.equal(codec.encode(false, forward), codec.encode(false, backward))
  end)

  it("copies a constant table in a payload, and refills it in a state", function()
    assert.are_not.equal(marker, codec.decode(codec.encode(false, marker)))
    local saved = codec.encode(true, { marker })
    marker[1], marker.added = 2, true
    assert.are.equal(marker, codec.decode(saved)[1])
    assert.are.same({ 1 }, marker)
  end)

  it("decodes or refuses damaged bytes, and never crashes", function()
    math.randomseed(2)
    local refused = 0
    for i = 1, 20000 do
      local bytes = codec.encode(i % 2 == 0, random_value(3))
      local at = math.random(#bytes)
      local damaged = bytes:sub(1, at - 1) .. string.char(math.random(0, i % 3 == 0 and 255 or 11))
      local ok, problem =
        pcall(codec.decode, i % 7 == 0 and damaged or damaged .. bytes:sub(at + 1))
      if not ok then
        assert(problem:find "malformed", problem)
        refused = refused + 1
      end
    end
    assert.is_true(refused > 5000)
  end)

  it("does not let a forged NaN pass for another type", function()
    local value = codec.decode "\1\5\1\2\3\4\0\128\253\255"
    assert.is_true(type(value) == "number" and value ~= value)
  end)
end)
