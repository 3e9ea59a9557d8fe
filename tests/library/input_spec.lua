local check = require "tests.bundled.check"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local COLUMNS = { site_name = "string", area = "number" }

local path = shell.scratch "in.csv"

local function read(text, columns, options)
  os.remove(path)
  return mw.read_csv(shell.write_to(path, text), columns or COLUMNS, options)
end

describe("mw.read_text", function()
  it("decodes a file, or raises", function()
    assert.are.equal("a\nb", mw.read_text(shell.write("in.txt", "\255\254a\0\r\0\n\0b\0")))
    check.refuses("no-such.txt", mw.read_text, "no-such.txt")
    check.refuses("mw.read_text needs a file's path", mw.read_text, nil)
    check.refuses("mw.read_csv needs a file's path", mw.read_csv, nil, COLUMNS)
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
      check.refuses(":2: b '#", read, text, { a = "string", b = "number" })
    end
  end)

  it("reads # as data, and skips a comment only where it cannot be a row", function()
    local text =
      "site_name,area\n#1001,1\nGate # 4,2\n# 5,3\n# a note, or two\n#note\n%,4\nd,5 # wet\n"
    assert.are.same({
      { site_name = "#1001", area = 1 },
      { site_name = "Gate # 4", area = 2 },
      { site_name = "# 5", area = 3 },
      { site_name = "%", area = 4 },
      { site_name = "d", area = 5 },
    }, (read(text)))
    assert.are.same(
      { { ["#"] = 7, n = 2 } },
      (read("#,n\n7,2", { ["#"] = "number", n = "number" }))
    )
    local struck = "area,site_name\n#1,a\n2,b\n"
    check.refuses(":2: area '#1' is not a number; set comments = true", read, struck)
    assert.are.equal(1, #read(struck, nil, { comments = true }))
    check.refuses(":2: area is empty", read, "site_name,area\n# note\n", nil, { comments = false })
  end)

  it("reads back any cells that are quoted as in RFC 4180", function()
    local pieces = { '"', ",", ";", "\n", "\t", " # ", "#", "%", "//", "{", "x", "\n\n", "NA" }
    math.randomseed(1)
    local expected, lines, text, line = {}, {}, { '"a\nb",c' }, 3
    for i = 1, 500 do
      local cells = {}
      for column = 1, 2 do
        local function piece() return pieces[math.random(#pieces)] end
        cells[column] = (piece() .. piece() .. "x" .. piece()):match "^%s*(.-)%s*$"
      end
      expected[i], lines[i] = { a_b = cells[1], c = cells[2] }, line
      for column, cell in ipairs(cells) do
        cells[column] = cell:find '[",\n]' and '"' .. cell:gsub('"', '""') .. '"' or cell
      end
      text[i + 1] = table.concat(cells, ",")
      line = line + 1 + select(2, text[i + 1]:gsub("\n", ""))
    end
    assert.are.same(
      { expected, lines },
      { read(table.concat(text, "\n"), { a_b = "string", c = "string" }) }
    )
  end)

  it("reads NA and its like as missing, but not in text that is required or quoted", function()
    for _, word in ipairs { "NA", "n/a", "#N/A", "NaN", "NULL", "None", "-" } do
      assert.are.same(
        { { a = word, b = -1, c = 4 } },
        (read(("a,b,c\n%s,%s,4"):format(word, word), OPTIONAL))
      )
      check.refuses("' is a missing value", read, "site_name,area\nx," .. word)
    end
    local columns = { a = "string?", t = "time?", n = "number" }
    assert.are.same({ { n = 1 }, { a = "NA", n = 2 } }, (read('a,t,n\nNA,NaT,1\n"NA",,2', columns)))
  end)

  it("takes the columns' names for a file without a header", function()
    local options = { header = { "area", "unused", "site name" } }
    for _, text in ipairs {
      "1.5,x,a;b\n2,y,c",
      '# note\n1,5;x;"a;b"\n2;y;c',
      "1.5\tx\ta;b\n2\t\tc",
    } do
      assert.are.same(
        { { area = 1.5, site_name = "a;b" }, { area = 2, site_name = "c" } },
        (read(text, nil, options))
      )
    end
    check.refuses("set header = { names }", read, "1.5,a\n")
    check.refuses("header lacks the column 'area'", read, "a\n", nil, { header = { "site_name" } })
    check.refuses("did you mean 'header'", read, "a\n", nil, { heder = {} })
  end)

  it(
    "reads Latin-1 if asked to",
    function()
      assert.are.equal(
        "caf\195\169",
        read("site_name,area\ncaf\233,1", nil, { encoding = "latin1" })[1].site_name
      )
    end
  )

  local function times(cells, options)
    local list = {}
    for i, row in
      ipairs((read('t\n"' .. table.concat(cells, '"\n"') .. '"', { t = "time" }, options)))
    do
      list[i] = row.t
    end
    return list
  end

  it("reads dates and times as ISO 8601 and spreadsheets spell them", function()
    for _, cell in ipairs {
      "2024-03-01 08:15:00",
      "2024-03-01T08:15Z",
      "2024-03-01T09:45:00.000+01:30",
      "2024-02-29 23:15:00 -0900",
      "20240301T081500Z",
      "2024-W09-5T08:15",
      "2024-061T08:15",
      "2024/3/1 8:15",
      "1-Mar-24 8:15 AM",
      "March 1st, 2024, 8:15\226\128\175am",
      "Fri, 01 Mar 2024 08:15:00 GMT",
      "01MAR2024 08:15",
      "2024-03-01T08,25",
    } do
      assert.are.same({ 1709280900 }, times { cell }, cell)
    end
    assert.are.same(
      { 0, 45000, 60.25, -86400 },
      times { "12:00 AM", "12:30 PM", "0:01:00,25", "1969-12-31" }
    )
    for _, cell in ipairs {
      "2023-02-29",
      "2024-13-01",
      "2024-03-01 25:00",
      "2024-W53-1",
      "13:00 PM",
      "soon",
    } do
      check.refuses("is not a date or a time", times, { cell })
    end
    check.refuses("give its offset", times, { "2024-03-01 08:15 EST" })
    check.refuses("is a plain number", times, { "45352.34" })
  end)

  it("agrees with the C library's calendar", function()
    local cells, expected = {}, {}
    for i = 1, 1000 do
      expected[i] = (i - 400) * 9999991
      cells[i] = os.date(i % 2 == 0 and "!%Y-%m-%d %H:%M:%S" or "!%G-W%V-%uT%H%M%S", expected[i])
    end
    assert.are.same(expected, times(cells))
  end)

  it("takes the order of day and month from the column or an option, and never guesses", function()
    local march, january = 1709251200, 1704240000
    assert.are.equal(march, times({ "01/03/2024", "25/03/2024" })[1])
    assert.are.equal(january, times({ "01/03/2024", "3/25/24" })[1])
    assert.are.same({ march }, times({ "1.3.2024" }, { dates = "dmy" }))
    assert.are.same({ march }, times({ "24/03/01" }, { dates = "ymd" }))
    check.refuses(
      ':3: t could have the day or the month first; set dates = "dmy"',
      times,
      { "1/1/2024", "01/03/2024" }
    )
    check.refuses(
      ":3: t has the month first, but on line 2 the day",
      times,
      { "25/3/2024", "3/25/2024" }
    )
    check.refuses("in the order mdy", times, { "25/3/2024" }, { dates = "mdy" })
  end)

  it("gives rows or names the file, whatever the damage", function()
    local mutate, accepted = require "tests.topology.mutate"(1), 0
    local columns = { a = "string", t = "time", n = "number?" }
    for _ = 1, 2000 do
      local ok, problem = pcall(
        read,
        mutate 'a,t,n\n"x\ny",2024-03-01T08:15:00+01:00,2\n#1,25/3/24 8:15 PM,NA\n',
        columns
      )
      assert(ok or problem:sub(1, #path) == path, problem)
      accepted = accepted + (ok and 1 or 0)
    end
    assert.is_true(accepted > 100 and accepted < 1900)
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
