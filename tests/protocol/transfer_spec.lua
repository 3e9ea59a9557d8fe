local transfer = require "moonwarp.protocol.transfer"

local function transferred(value) return transfer.unpack(transfer.pack(value)) end

describe("transfer", function()
  it("keeps sharing, cycles and metatables", function()
    local meta, shared = { __index = { inherited = 1 } }, {}
    local value = setmetatable({ a = shared, b = shared, [shared] = false, 0.1 }, meta)
    value.self = value
    local copy = transferred(value)
    assert.is_true(copy ~= value and copy.self == copy and copy.a == copy.b and copy.a ~= shared)
    assert.are.same({ 0.1, 1, false }, { copy[1], copy.inherited, copy[copy.a] })
  end)

  it("keeps an upvalue shared between functions, and apart from the original", function()
    local n = 10
    local function bump() n = n + 1 end
    local copy = transferred { bump, function() return n end }
    copy[1]()
    assert.are.same({ 11, 10 }, { copy[2](), n })
  end)

  it("brings the globals that nested functions read, and no others", function()
    local globals = setmetatable({ wanted = 5, other = io.tmpfile() }, { __index = _G })
    local outer = assert(load("return (function() return wanted end)()", "", "t", globals))
    assert.are.equal(5, transferred(outer)())
    assert.is_nil(rawget(_G, "wanted"))
  end)

  it("refuses a global that two functions see differently", function()
    local function reader(limit) return load("return limit", "", "t", { limit = limit }) end
    assert.are.equal(1, transferred({ reader(1), reader(1) })[2]())
    assert.error_matches(function() transfer.pack { reader(1), reader(2) } end, "global 'limit'")
  end)

  it("refuses a global that hides what a worker needs of Lua", function()
    local function reader(name) return load("return " .. name, "", "t", { [name] = true }) end
    assert.is_true(transferred(reader "load")())
    for _, name in ipairs { "debug", "type", "table" } do
      assert.error_matches(
        function() transfer.pack(reader(name)) end,
        "global '" .. name .. "' hides"
      )
    end
  end)

  it("sends modules and library functions by name", function()
    local copy = transferred { transfer, transfer.pack, math.floor, pairs }
    assert.is_true(
      copy[1] == transfer
        and copy[2] == transfer.pack
        and copy[3] == math.floor
        and copy[4] == pairs
    )
  end)

  it("names what cannot travel", function()
    local worker = coroutine.create(print)
    assert.error_matches(function()
      transfer.pack(function() return worker end)
    end, "'worker' is a coroutine")
    assert.are.same({ "<a coroutine>" }, transfer.unpack(transfer.pack({ worker }, true)))
  end)
end)
