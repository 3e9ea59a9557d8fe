local ship = require "moonwarp.protocol.transfer"

local function carried(value) return ship.unpack(ship.pack(value)) end

describe("ship", function()
  it("keeps sharing, cycles and metatables", function()
    local meta, shared = { __index = { inherited = 1 } }, {}
    local value = setmetatable({ a = shared, b = shared, [shared] = false, 0.1 }, meta)
    value.self = value
    local copy = carried(value)
    assert.is_true(copy ~= value and copy.self == copy and copy.a == copy.b and copy.a ~= shared)
    assert.are.same({ 0.1, 1, false }, { copy[1], copy.inherited, copy[copy.a] })
  end)

  it("keeps an upvalue shared between functions, and apart from the original", function()
    local n = 10
    local function bump() n = n + 1 end
    local copy = carried { bump, function() return n end }
    copy[1]()
    assert.are.same({ 11, 10 }, { copy[2](), n })
  end)

  it("brings the globals that nested functions read, and no others", function()
    local globals = setmetatable({ wanted = 5, other = io.tmpfile() }, { __index = _G })
    local outer = assert(load("return (function() return wanted end)()", "", "t", globals))
    assert.are.equal(5, carried(outer)())
    assert.is_nil(rawget(_G, "wanted"))
  end)

  it("refuses a global that two functions see differently", function()
    local function reader(limit) return load("return limit", "", "t", { limit = limit }) end
    assert.are.equal(1, carried({ reader(1), reader(1) })[2]())
    assert.error_matches(function() ship.pack { reader(1), reader(2) } end, "global 'limit'")
  end)

  it("refuses a global that hides what a worker needs of Lua", function()
    local function reader(name) return load("return " .. name, "", "t", { [name] = true }) end
    assert.is_true(carried(reader "load")())
    for _, name in ipairs { "debug", "type", "table" } do
      assert.error_matches(function() ship.pack(reader(name)) end, "global '" .. name .. "' hides")
    end
  end)

  it("sends modules and library functions by name", function()
    local copy = carried { ship, ship.pack, math.floor, pairs }
    assert.is_true(
      copy[1] == ship and copy[2] == ship.pack and copy[3] == math.floor and copy[4] == pairs
    )
  end)

  it("names what cannot travel", function()
    local worker = coroutine.create(print)
    assert.error_matches(function()
      ship.pack(function() return worker end)
    end, "'worker' is a coroutine")
    assert.are.same({ "<a coroutine>" }, ship.unpack(ship.pack({ worker }, true)))
  end)
end)
