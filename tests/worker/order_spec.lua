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

describe("next on a large table", function()
  local ordered_next = order.make_next(function() return 0 end)
  local large, objects = {}, { [{}] = 1, [{}] = 2 }
  for i = 1, 2000 do
    large["k" .. i] = i
  end

  local function run(source, t)
    local chunk = assert(loadstring("local t, list = ..., {} " .. source))
    return setfenv(chunk, setmetatable({ next = ordered_next }, { __index = _G }))(t)
  end

  -- Objects have no order, so a call that passes with them as keys has not looked for the least.
  it("needs no least key for a test of emptiness", function()
    for _, source in ipairs {
      "if next(t) then return true end",
      "if next(t) ~= nil then return tostring(1) == '1' end",
      "if not next(t) then return false end return true",
      "return not (next(t) == nil)",
      "while next(t) do return math.abs(1) == 1 end",
      "for _ = 1, 3 do if next(t) then list[1] = true end end return list[1]",
      "for _ in ipairs { 1, 2 } do\n if next(t) then list[1] = true end end return list[1]",
      "local next = next\n if next(t) then return true end",
      "local function first() return next(t) end\n if first() then return true end",
    } do
      assert.is_true(run(source, objects), source)
      assert.is_true(run(source, large), source)
    end
  end)

  it("gives the least key wherever that may be used", function()
    for _, source in ipairs {
      "return (next(t))",
      "local k = next(t) if k then return k end",
      "local k = next(t) if k == nil then return end return k",
      "return next(t) or 5",
      "list[1] = next(t) or 5 return list[1]",
      "local k = next(t) if not k then return end return (function() return k end)()",
      "local k = next(t) for i = 1, 3 do if i == 3 then return k end end",
      "local k = next(t) for _, i in ipairs { 1, 2 } do if i == 2 then return k end end",
      "local k repeat if k then return k end k = next(t) until false",
      "local k ::again:: if k then return k end k = next(t) goto again",
      "if next(t) then return (next(t)) end",
      "return tostring(next(t) or 1)",
      "return '' .. next(t)",
      "return ({ next(t) })[1]",
      "local _, v = next(t) return 'k' .. v",
      "for k in next, t do return k end",
      "local ok = pcall(function() list[1] = select(2, pcall(next, t)) end) return ok and list[1]",
      "local p = setmetatable({}, { __index = function() return next(t) end })\n"
        .. "local k = p.x if next(t) then\n return k end",
    } do
      assert.are.equal("k1", run(source, large), source)
    end
  end)

  it("is false only for the key false", function()
    local drained = { [false] = 1, [true] = 1 }
    for _, value in ipairs { true, false } do
      for i = 1, 2000 do
        drained[i] = value or nil
      end
    end
    assert.is_nil(run("if next(t) then return true end", drained))
    assert.is_true(run("return next(t) ~= nil", drained))
    assert.is_true(run("return next(t) == nil", {}))
  end)
end)
