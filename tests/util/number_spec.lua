local number = require "moonwarp.util.number"

describe("number.format", function()
  it("gives the digits of Python's repr", function()
    for _, text in ipairs {
      "0.1",
      "0.30000000000000004",
      "0.3333333333333333",
      "-2.5e-07",
      "1e+23",
      "5e-324",
      "5.684341886080802e-14",
      "1.7976931348623157e+308",
    } do
      assert.equal(text, number.format(tonumber(text)))
    end
  end)

  it("writes whole numbers in full up to 2^53", function()
    assert.equal("1000000000000000", number.format(1e15))
    assert.equal("-9007199254740992", number.format(-2 ^ 53))
    assert.equal("1e+16", number.format(1e16))
  end)

  it(
    "names the values that are not finite",
    function()
      assert.same({ "NaN", "Inf", "-Inf" }, {
        number.format(0 / 0),
        number.format(math.huge),
        number.format(-math.huge),
      })
    end
  )

  it("reads back exactly at every magnitude", function()
    for exponent = -1074, 1022 do
      for _, x in ipairs { 2 ^ exponent, -math.ldexp(1 + math.sin(exponent) ^ 2, exponent) } do
        assert.equal(x, tonumber(number.format(x)))
      end
    end
  end)
end)
