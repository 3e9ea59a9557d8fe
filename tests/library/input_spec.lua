local check = require "tests.bundled.check"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local COLUMNS = { site_name = "string", area = "number" }

local function read(text, columns)
  return mw.read_csv(shell.write("in.csv", text), columns or COLUMNS)
end

describe("mw.read_text", function()
  it("decodes a file, or raises", function()
    assert.are.equal("a\nb", mw.read_text(shell.write("in.txt", "\255\254a\0\r\0\n\0b\0")))
    check.refuses("no-such.txt", mw.read_text, "no-such.txt")
    check.refuses("a file's path", mw.read_text, nil)
  end)
end)

describe("mw.read_csv", function()
  it("reads a table however it was saved", function()
    for _, text in ipairs {
      'site_name,area\n"Lake, north",1.5\n007,-20\n',
      "\239\187\191Area;Site name;Notes\r\n1,5;Lake, north;x\r\n;;\r\n-20;007\r\n",
      "Sites, 2024\n\narea\tSITE-NAME\n 15e-1 \tLake, north\n# none\n\226\136\14620\t007",
      '# site_name area\n"Lake, north"   1.5\n007 -20 # drained\n',
    } do
      assert.are.same(
        { { site_name = "Lake, north", area = 1.5 }, { site_name = "007", area = -20 } },
        (read(text))
      )
    end
  end)

  local OPTIONAL = { a = "string", b = mw.param { default = -1 }, c = mw.param { default = -1 } }

  it("keeps the place of an empty cell between tabs", function()
    assert.are.same({ { a = "x", b = -1, c = 4 } }, (read("a\tb\tc\nx\t\t4\n", OPTIONAL)))
    assert.are.same({ { a = "x", b = 3, c = 4 } }, (read("\ta\tb\tc\n0\tx\t3\t4\n", OPTIONAL)))
    assert.are.same({ { a = "x", b = 3, c = 4 } }, (read("a\tb\tc\nx\t\t3\t\t4\n", OPTIONAL)))
    check.refuses(":2: '3' has no heading", read, "a\t\tb\nlong name\t3\n", OPTIONAL)
  end)

  it("takes neither a value that starts with # nor a spreadsheet's error for a comment", function()
    assert.are.same({ { a = "#f00", b = 3, c = 4 } }, (read("b,a,c\n3,#f00,4\n", OPTIONAL)))
    for _, text in ipairs { "a,b,c\nx,#N/A,4", "b,a\n#N/A,x", "b\ta\n#DIV/0!\tx", "a b\nx #N/A" } do
      check.refuses(":2: b '#", read, text, OPTIONAL)
    end
  end)

  it("gives each row's line", function()
    local _, lines = read "Title\nsite_name,area\na,1\n\nb,2\n"
    assert.are.same({ 3, 5 }, lines)
  end)

  it("checks columns that mw.param describes, and fills in their defaults", function()
    local columns = {
      n = mw.param { integer = true },
      wet = mw.param { default = false },
      size = mw.param { default = 1, choices = { 1, "big" } },
      absent = mw.param { default = "none" },
    }
    assert.are.same({
      { n = 1, wet = true, size = "big", absent = "none" },
      { n = 2, wet = false, size = 1, absent = "none" },
      { n = 3, wet = false, size = 1, absent = "none" },
    }, (read("n,wet,size\n1,TRUE,big\n2,,1\n3,no\n", columns)))
    check.refuses(":2: n must be a whole number, not 1.5", read, "n,wet\n1.5,no", columns)
  end)

  it("says what is wrong and where", function()
    for text, problem in pairs {
      [""] = "no header line has the column 'area'",
      ["site,area\na,1"] = "no header line has the column 'site_name'",
      ["site_name,area,Area\n"] = ":1: two columns are headed 'area'",
      ["site_name,area\na"] = ":2: area is empty",
      ["site_name,area\na,1,5"] = ":2: there are 3 values under 2 headings",
      ["site_name,area\na,0x10"] = ":2: area '0x10' is not a number",
      ["site_name,area\na,1e999"] = "is not a number",
      ["site_name;area\na;1,234"] = ":2: area '1,234' could have a decimal comma or a thousands",
      ["site_name;area\na;1.234"] = ":2: area '1.234' could have a decimal point or a thousands",
      ['site_name,area\n"a,1'] = ":2: a quote is not closed",
    } do
      check.refuses(problem, read, text)
    end
    check.refuses("'string', 'number' or an mw.param", read, "a\n", { a = "text" })
    check.refuses("needs a table of columns", read, "a\n", {})
  end)
end)
