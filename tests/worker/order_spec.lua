require "moonwarp"
local order = require "moonwarp.worker.order"

local function walk(iterator, t, start)
  local keys = {}
  for key in iterator, t, start do
    keys[#keys + 1] = key
  end
  return keys
end

local function set_of(keys)
  local set = {}
  for i = #keys, 1, -1 do
    set[keys[i]] = i
  end
  return set
end

describe("pairs and next", function()
  local step_number = 0
  local ordered_next = order.make_next(function() return step_number end)
  local short = { -1, 0.5, 1, 2, "", "B", "a", "\200", false, true }
  local long, words = {}, {}
  for i = 1, 40 do
    long[i], long[40 + i], words[i] = i * 3 - 20, ("%02d"):format(i), ("%02d"):format(i)
  end

  it("visit numbers ascending, then strings bytewise, then booleans", function()
    for _, keys in ipairs { {}, { "only" }, short, long, words } do
      assert.are.same(keys, walk(order.pairs(set_of(keys))))
      assert.are.same(keys, walk(ordered_next, set_of(keys)))
    end
  end)

  it("skip a key that is cleared on the way", function()
    local t, seen = set_of { "a", "b", "c" }, {}
    for key in order.pairs(t) do
      seen[#seen + 1], t[key], t.b = key, nil, nil
    end
    assert.are.same({ "a", "c" }, seen)
  end)

  it("keep no traversal from one handler to the next", function()
    local t = set_of { "a", "b", "d" }
    assert.are.equal("b", (ordered_next(t, "a")))
    t.c, step_number = true, step_number + 1
    assert.are.equal("c", (ordered_next(t, "b")))
  end)
end)
