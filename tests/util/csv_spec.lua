local csv = require "moonwarp.util.csv"

describe("csv.line", function()
  it(
    "quotes only what needs it",
    function()
      assert.equal('a,"b,c","d""e","f\ng",""\n', csv.line { "a", "b,c", 'd"e', "f\ng", "" })
    end
  )

  it("writes exact numbers, booleans, gaps and tables", function()
    local values = { 1 / 3, -2, nil, false, { 1, 2 } }
    assert.equal('0.3333333333333333,-2,,false,"[1,2]",\n', csv.line(values, 6))
    assert.equal('""\n', csv.line({}, 1))
  end)

  it("keeps a spreadsheet from running text", function()
    local line = csv.line { "=1+1", "@A1", "-x", "+y", "-3" }
    assert.equal("'=1+1,'@A1,'-x,'+y,-3\n", line)
  end)
end)
