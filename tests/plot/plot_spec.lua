-- The shapes of data that `mw.plot` takes, and the pictures that gnuplot makes of them.
local mw = require "moonwarp"
local series = require "moonwarp.plot.series"
local shell = require "tests.support.shell"
local support = require "tests.experiment.support"

describe("mw.plot", function()
  local folder
  setup(function() folder = support.folder() end)

  local function from_csv(text, options)
    folder:write("data.csv", text)
    return series.from(folder:path "data.csv", options or {}).series
  end

  it("takes numbers, pairs, x and y lists, rows and named lists", function()
    local expected = { { { 1, 5 }, { 2, 7 } } }
    assert.same(expected, series.from({ 5, 7 }, {}).series)
    assert.same(expected, series.from({ { 1, 5 }, { 2, 7 } }, {}).series)
    assert.same(expected, series.from({ x = { 1, 2 }, y = { 5, 7 } }, {}).series)
    assert.same(expected, series.from({ { n = 1, v = 5 }, { n = 2, v = 7 } }, { x = "n" }).series)
    assert.same(
      { { name = "a", { 1, 2 } }, { name = "b", { 1, 3 } } },
      series.from({ b = { 3 }, a = { 2 } }, {}).series
    )
  end)

  it("splits and combines a stream's rows", function()
    local stream = "time,lp,n\n1,1,2\n1,2,4\n2,1,5\n"
    assert.same({ { { 1, 6 }, { 2, 5 } } }, from_csv(stream, { combine = "sum" }))
    assert.same({ name = "lp = 2", { 1, 4 } }, from_csv(stream, { by = "lp" })[2])
    local mean = from_csv(stream, { combine = "mean" })[1][1]
    assert.near(3 + 12.7062, mean[4], 1e-4)
  end)

  it("reads a CSV file as a spreadsheet saves it", function()
    local text = '\239\187\191time;note;n\r\n1;"a;""b""\r\nc";2\r\n;;\r\n3;; 4 \r\n'
    assert.same({ { { 1, 2 }, { 3, 4 } } }, from_csv(text))
    assert.error_matches(function() from_csv "time,n\n1,2\nsoon,3\n" end, "among numbers")
    assert.same({ { { 1, 2.5 }, { 3, 4 } } }, from_csv "time;n\n1;2,5\n2;NA\n3;4\n")
    assert.same({ { { 1, 2 } } }, from_csv "Results\ntime n\n1 2\n")
    assert.matches(
      "data.csv:3: there are 3 values",
      select(2, pcall(from_csv, "time,n\n1,2\n3,4,5\n"))
    )
  end)

  it("warns if a point among semicolons may separate thousands", function()
    local script = shell.write("plot.lua", 'require("moonwarp").plot(arg[1])')
    local function warning(text)
      local done = shell.command { "script", script, shell.write("data.csv", text) }
      assert.equal(0, done.status, done.err)
      return done.err
    end
    local doubtful = "time;n\n1;900\n2;5.000\n3;1.200\n"
    assert.same({ { { 1, 900 }, { 2, 5 }, { 3, 1.2 } } }, from_csv(doubtful))
    assert.matches("^[^\n]*data.csv: the point in 5.000, in column n,[^\n]*\n$", warning(doubtful))
    assert.equal("", warning "time;n\n1;5.000\n2;2.5\n3;1.200\n")
    assert.equal("", warning "time,n\n1,5.000\n2,1.200\n")
  end)

  it("skips the titles above a CSV file's header, and refuses a poor one", function()
    for _, title in ipairs { "Results\n", "Results,\n\n", "# from; run 3\n" } do
      assert.same({ { { 1, 2 }, { 3, 4 } } }, from_csv(title .. "time,n\n1,2\n3,4\n"))
    end
    assert.same({ { { 1, 2 } } }, from_csv "sep=|\ntime|n|note\n1|2|a, b\n")
    assert.error_matches(function() from_csv "1,2\n3,4\n" end, "expected a header")
    assert.error_matches(function() from_csv "time,n,n\n1,2,3\n" end, "two columns are headed 'n'")
  end)

  it("fails, rather than write part of a picture, when the disk fills", function()
    folder:write(
      "p.lua",
      [[local list = {}
      for i = 1, tonumber(...) do list[i] = i end
      require("moonwarp").plot(list, { output = "cut.svg", style = "points" })]]
    )
    for _, points in ipairs { 3, 1000 } do
      local status, _, err =
        folder:shell("trap '' XFSZ; ulimit -f 4; moonwarp script p.lua " .. points)
      assert.equal(1, status)
      assert.matches("cannot write", err)
    end
  end)

  it("draws a rising line in the terminal", function()
    folder:write("p.lua", 'require("moonwarp").plot({ 1, 2, 3 }, { ylabel = "height" })')
    local out, columns = folder:run "moonwarp script p.lua", {}
    for line in out:gmatch "[^\n]+" do
      columns[#columns + 1] = line:find("*", 1, true)
    end
    assert.matches("height", out)
    assert.is_true(columns[1] > 65 and columns[#columns] < 15)
  end)

  it("draws an emitted stream to SVG and PNG", function()
    folder:model_with 'lp:emit("s", { sick = 3 })'
    mw.run(folder:path "model.lua", { output = folder:path "out" })
    mw.plot(folder:path "out/s.csv", { output = folder:path "it's.svg", title = "a < b" })
    for _, label in ipairs { "time", "sick", "a &lt; b" } do
      assert.matches("<text>" .. label .. "</text>", folder:read "it's.svg", 1, true)
    end
    mw.plot(folder:path "out/s.csv", { output = folder:path "s.png", width = 300, height = 200 })
    assert.matches("^\137PNG.*IHDR%z%z\1\44%z%z%z\200", folder:read "s.png")
  end)

  it("draws text as it was written, whatever follows a punctuation mark", function()
    local title = "0.5 n=100 at 2.25 `x`7 \\1 _2 ^3 %d @4 \195\1695"
    mw.plot({ [title] = { 1, 2 }, b = { 2, 1 } }, { output = folder:path "t.svg", xlabel = title })
    local shown = folder:read("t.svg"):gsub("<[^>]*>", "")
    assert.equal(2, select(2, shown:gsub(title:gsub("%p", "%%%0"), "")))
    assert.is_nil(
      require("moonwarp_bindings.expat").parse(
        folder:read "t.svg",
        { start = function() end, finish = function() end }
      )
    )
    mw.plot(
      { { k = "0.5", v = 1 }, { k = "(1)", v = 2 } },
      { output = folder:path "t.txt", x = "k", title = "n=100" }
    )
    assert.matches("n=100.*0%.5.*%(1%)", folder:read "t.txt")
  end)

  it("says what is wrong, and leaves an existing picture alone", function()
    folder:write("keep.svg", "old")
    local function plot(data, options)
      options.output = options.output or folder:path "keep.svg"
      return select(2, pcall(mw.plot, data, options))
    end
    assert.matches("no finite values", plot({ 0 / 0 }, {}))
    assert.matches("item 2", plot({ 1, "x" }, {}))
    assert.matches("item 2 is 5, not a row", plot({ { time = 1, n = 2 }, 5 }, {}))
    assert.matches("no column 'm'", plot({ { time = 1, n = 2 } }, { y = "m" }))
    assert.matches("did you mean 'title'", plot({ 1 }, { titel = "t" }))
    assert.matches("must end in", plot({ 1 }, { output = "a.gif" }))
    assert.equal("old", folder:read "keep.svg")
  end)
end)
