-- The code that reads tables in place, against its twins that use only Lua's C API.
require "moonwarp"
local decoders = require "moonwarp.worker.decoders"
local native = require "moonwarp_bindings.native"
local order = require "moonwarp.worker.order"

local C = require("moonwarp_bindings.kernel").C

local Class, marker, module = { __newindex = rawset }, { 1 }, {}
local constants = { Class, print, marker, module }
local numbers = { [Class] = 1, [print] = 2, [marker] = 3, [module] = -4 }
local general, in_place = native.codec(numbers, constants), native.codec(numbers, constants)
in_place.index_constants()

local NUMBERS = { 0, -0.0, 239, 240, -1, 2 ^ 47 - 1, 2 ^ 47, -2 ^ 47, 1 / 0, -1 / 0, 0 / 0, 5e-324 }
local WORDS =
  { "", "\0", "a\0", "a", "abcdefg", "abcdefgh", "abcdefgi", "abcdefghi", "\255", "end" }

local function pick(list) return list[math.random(#list)] end

local function random_number()
  if math.random(3) == 1 then return pick(NUMBERS) end
  local x = (math.random() - 0.5) * 2 ^ math.random(60)
  return math.random(2) == 1 and math.floor(x) or x
end

local function random_string()
  if math.random(2) == 1 then return pick(WORDS) end
  return pick(WORDS) .. string.char(math.random(0, 255)):rep(math.random(0, 2) ^ 5)
end

local function random_key(i, only_names)
  local kind = only_names and 1 or math.random(6)
  if kind <= 2 then return random_string() end
  if kind == 3 then return math.random(2) == 1 end
  if kind == 4 then return 1 + math.random(0, 3) * 2 ^ -52 end
  return kind == 5 and i or math.random(-8, 40) / 2
end

-- `met` has the tables so far, to be met again.
local function random_value(depth, met, only_names)
  local kind = math.random(depth > 0 and 10 or 6)
  if kind <= 2 then return random_number() end
  if kind == 3 then return random_string() end
  if kind == 4 then return math.random(2) == 1 end
  if kind == 5 then return pick { print, marker, module } end
  if kind == 6 then return met[1] and pick(met) end
  local t = {}
  met[#met + 1] = t
  for i = 1, math.random(0, 3) do
    t[i] = random_value(depth - 1, met, only_names) or false
  end
  for i = 1, math.random(0, 1) * math.random(0, only_names and 4 or 24) do
    t[random_key(i, only_names)] = random_value(math.min(depth - 1, 8 - i), met, only_names)
  end
  return setmetatable(t, kind == 7 and Class or kind == 8 and pick(met) or nil)
end

-- The same tables, with other numbers, strings and booleans.
local function vary(value, seen)
  local kind = type(value)
  if kind == "number" then return random_number() end
  if kind == "string" then return random_string() end
  if kind == "boolean" then return math.random(2) == 1 end
  if kind ~= "table" or numbers[value] or seen[value] then return value end
  seen[value] = true
  for key, item in order.pairs(value) do
    rawset(value, key, vary(item, seen))
  end
  return value
end

local function match(codec, name, text) return C.mw_lua_match(codec.handle, name, text, #text) end

for _, mode in ipairs { "on", "off" } do
  describe("with the JIT " .. mode, function()
    setup(function() jit[mode]() end)
    teardown(function() jit.on() end)

    it(
      "this LuaJIT's tables can be read in place",
      function() assert.is_true(jit.arch ~= "x64" or native.traverser() ~= nil) end
    )

    it("both encoders give the same bytes", function()
      math.randomseed(1)
      for i = 1, 4000 do
        local value, as_state = { random_value(3, {}) }, i % 2 == 0
        assert.are.equal(general.encode(as_state, value), in_place.encode(as_state, value))
      end
    end)

    it("a compiled decoder gives the values that were encoded", function()
      math.randomseed(2)
      local codec, compiled, decoded = native.codec(numbers, constants), {}, 0
      for event = 0, 149 do
        local a, b = random_value(2, {}, true), random_value(1, {}, event % 8 > 0)
        for _ = 1, 70 do
          local seen = {}
          a, b = vary(a, seen), vary(b, seen)
          local bytes = general.encode(false, a, nil, b, a)
          local shape = match(codec, event % 50, bytes)
          if shape > 0 then
            compiled[shape] = compiled[shape] or decoders.compile(codec, shape, numbers, constants)
            assert.are.equal(bytes, general.encode(false, compiled[shape]()))
            decoded = decoded + 1
          end
        end
      end
      assert.is_true(decoded > 3500)
    end)

    it(
      "pairs and next have the general order while tables change and garbage is collected",
      function()
        math.randomseed(3)
        local ordered_next = order.make_next(function() return 0 end)
        local tables = { {}, {}, {}, {} }
        for i = 1, 6000 do
          local t = pick(tables)
          for _ = 1, math.random(3) do
            t[random_key(math.random(30))] = math.random(2) == 1 and i or nil
          end
          if i % 500 == 0 then tables[math.random(#tables)] = {} end
          collectgarbage("step", 1)
          local expected, count = order.keys(t), 0
          for key, value in order.pairs(t) do
            count = count + 1
            assert(rawequal(key, expected[count]) and value == t[key])
          end
          local first = ordered_next(t)
          assert(count == #expected and rawequal(first, expected[1]))
        end
      end
    )
  end)
end

describe("the cache of shapes", function()
  it("takes no shape that is seen seldom", function()
    local codec = native.codec({}, {})
    for i = 1, 20000 do
      assert.are.equal(0, match(codec, 0, codec.encode(false, { ["k" .. i] = i })))
    end
  end)

  it("is bounded for each event, and for all", function()
    local codec, most = native.codec({}, {}), { 0, 0 }
    for event = 0, 29 do
      for i = 1, 60 do
        local bytes = codec.encode(false, { ["k" .. i] = i })
        for _ = 1, 40 do
          most[event == 0 and 1 or 2] =
            math.max(most[event == 0 and 1 or 2], match(codec, event, bytes))
        end
      end
    end
    assert.are.same({ 48, 1024 }, most)
  end)

  it("needs one shape for any number of strings", function()
    local codec, shape = native.codec({}, {}), nil
    for i = 1, 20000 do
      shape = match(codec, 0, codec.encode(false, "word" .. i, { name = "n" .. i }))
    end
    assert.are.equal(1, shape)
  end)

  it("takes no damaged payload for a known shape", function()
    local codec = native.codec({}, {})
    local bytes = codec.encode(false, { 1.5, name = "abc", size = 1500 })
    for _ = 1, 40 do
      match(codec, 0, bytes)
    end
    assert.are.equal(1, match(codec, 0, bytes))
    for size = 0, #bytes - 1 do
      assert.are.equal(0, match(codec, 0, bytes:sub(1, size)))
    end
    assert.are.equal(0, match(codec, 0, bytes .. "\0"))
    assert.are.equal(0, match(codec, 0, (bytes:gsub("name", "nane"))))
  end)
end)
