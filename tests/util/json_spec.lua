local json = require "moonwarp.util.json"

describe("json.encode", function()
  it("sorts keys and keeps every digit", function()
    local value = { b = { 1, 0.1 + 0.2, "x" }, a = true, ["a b"] = { [2] = false } }
    assert.equal('{"a":true,"a b":{"2":false},"b":[1,0.30000000000000004,"x"]}', json.encode(value))
  end)

  it(
    "writes null for what JSON has no number for",
    function() assert.equal("[null,null,null,{}]", json.encode { 0 / 0, 1 / 0, -1 / 0, {} }) end
  )

  it("makes any bytes valid", function()
    assert.equal([["\u0000\n\"\\"]], json.encode '\0\n"\\')
    assert.equal('"é😀"', json.encode "é😀")
    assert.equal('"café ÿ í\194\160\194\128"', json.encode "caf\233 \255 \237\160\128")
  end)

  it("refuses cycles and functions, but not a shared table", function()
    local shared, cycle = { 1 }, {}
    cycle.again = cycle
    assert.equal("[[1],[1]]", json.encode { shared, shared })
    assert.error_matches(function() json.encode(cycle) end, "contains itself")
    assert.error_matches(function() json.encode { print } end, "function")
  end)
end)
