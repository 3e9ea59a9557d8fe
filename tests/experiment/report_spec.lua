-- A sweep's report, as text and as a page, and its exports.
local read_csv = require "moonwarp.plot.read_csv"
local support = require "tests.experiment.support"

local AWKWARD = [[=x'; `touch made` 5%s </text><b> é & "q", $(touch made); DROP TABLE runs]]

local function unescape(text)
  return (text:gsub("&(%a+);", { amp = "&", lt = "<", gt = ">", quot = '"' }))
end

describe("a report", function()
  local folder
  before_each(function() folder = support.folder() end)

  --- Runs each command on the page, and expects the digest beside it.
  local function rerun_all(page)
    local count = 0
    for digest, command in page:gmatch ">ok</td><td[^>]*>(%x+)</td><td>(.-)</td>" do
      assert.matches(digest, (folder:run(unescape(command))))
      count = count + 1
    end
    return count
  end

  it("prints means and comparisons, and writes a page with labelled charts", function()
    folder:experiment 'vary = { a = { 1, 3 }, label = { "p", "q" } }, replications = 3'
    folder:run "moonwarp sweep e.lua && rm e.lua model.lua"
    local out = folder:run "moonwarp report e.db --measure y --measure z.mean --compare a=1"
    assert.matches("z.mean compared with a = 1", out)
    assert.matches("\n +3 +q +3 +2 +0 +<0.0001 +3.000\n", out)
    local page = folder:read "e.html"
    assert.equal(4, select(2, page:gsub("<svg", "")))
    assert.matches(">y (mean, 95% interval)</div>", page, 1, true)
    assert.matches(">label = q</span>", page, 1, true)
    assert.not_matches("src=", page)
    assert.not_matches("href=['\"][^#]", page)
  end)

  it("keeps the digits of a label that follow punctuation", function()
    folder:experiment "vary = { a = { 1, 2, 3 }, unused = { 1.02, -0.5 } }"
    folder:run "moonwarp sweep e.lua && moonwarp report e.db --measure y"
    assert.matches(">unused = 1.02</span>.*>unused = %-0.5</span>", folder:read "e.html")
  end)

  it("keeps users' text as text in the store, page, charts, commands and cells", function()
    folder:experiment(("name = %q, vary = { label = { %q, 'plain' } }"):format(AWKWARD, AWKWARD))
    folder:run "moonwarp sweep e.lua --csv e.csv --json e.json && moonwarp report e.db"
    local page = folder:read "e.html"
    assert.not_matches("<b>", page)
    assert.equal(AWKWARD, unescape(page:match "<h1>(.-)</h1>"))
    assert.equal(AWKWARD, unescape(page:match "<span>(=x.-)</span>"))
    assert.equal(AWKWARD, folder:json("e.json")[1].label)
    assert.equal("'" .. AWKWARD, read_csv(folder:path "e.csv")[1].label)
    assert.equal(2, rerun_all(page))
    assert.is_nil(folder:read "made")
  end)

  it("shows a command for a run that the command line cannot spell", function()
    folder:experiment [[replications = 2,
      options = { threads = 2, queue = "ladder", queue_option = { rungs = 3 } },
      vary = { partition = { "block", function() return 1 end } }]]
    folder:run "moonwarp sweep e.lua && moonwarp report e.db"
    local page = folder:read "e.html"
    assert.matches("--queue-option rungs=3 --threads 2 --seed 2", page, 1, true)
    assert.matches("moonwarp sweep e.lua --rerun 4", page, 1, true)
    assert.equal(4, rerun_all(page))
  end)

  it("exports the same exact values as CSV and as JSON", function()
    folder:experiment 'vary = { fault = { "none", "throw" } }'
    folder:shell "moonwarp sweep e.lua"
    folder:write("e.json", (folder:run "moonwarp report e.db --csv e.csv --json"))
    local rows, columns = read_csv(folder:path "e.csv")
    assert.same({ "run", "fault", "replication", "seed", "status" }, { unpack(columns, 1, 5) })
    assert.same(folder:json "e.json", rows)
    assert.equal(require("moonwarp").run(folder:path "model.lua").metrics.y, rows[1].y)
  end)

  it("names failures and an empty class", function()
    folder:experiment [[params = { fault = "throw" }, design = "lhs", samples = 2,
      vary = { a = { min = 0, max = 1 } }, sensitivity = { success = function() return true end }]]
    folder:shell "moonwarp sweep e.lua"
    local out = folder:run "moonwarp report e.db"
    for _, phrase in ipairs { "0 ok, 2 failed", "planted", "out, 2 cases", "class is empty" } do
      assert.matches(phrase, out, 1, true)
      assert.matches(phrase, folder:read "e.html", 1, true)
    end
  end)

  it("gives every failed or NaN run a number, and a command that repeats it", function()
    folder:write(
      "e.lua",
      [[
      local mw = require "moonwarp"
      local model = mw.model { params = { a = 0 }, setup = function(world, p)
        world:add("n", 1, { on = {}, init = function(lp)
          assert(p.a < 5, "planted")
          lp:count "shown"
          lp:observe("y", p.a < 3 and 0 / 0 or p.a)
        end })
      end }
      return mw.experiment { model = model, vary = { a = { 1, 2, 3, 4, 5, 6 } },
        measures = { "shown" },
        sensitivity = { success = function(p) return p["y.mean"] < 4 end } }]]
    )
    local _, out = folder:shell "moonwarp sweep e.lua; moonwarp report e.db >/dev/null"
    local found = {}
    for run, cause, command in out:gmatch "\n +(%d)  (%S[^\n]-)  +(moonwarp [^\n]*)" do
      local status = folder:shell(command)
      found[#found + 1] = ("%s %s %d"):format(run, cause:match "planted" or cause, status)
      assert.matches(
        cause:gsub("%p", "%%%0") .. "</td><td>" .. command:gsub("%p", "%%%0"),
        folder:read "e.html"
      )
    end
    assert.same({ "5 planted 1", "6 planted 1", "1 y.mean is NaN 0", "2 y.mean is NaN 0" }, found)
    assert.matches("2 cases: a run failed", out)
    assert.matches("chance alone can give any d", out)
  end)

  it("refuses what it cannot show, and makes no store", function()
    assert.equal(2, (folder:shell "moonwarp report none.db"))
    assert.is_nil(folder:read "none.db")
    folder:experiment "vary = { a = { 1, 2 } }"
    folder:run "moonwarp sweep e.lua"
    for _, flags in ipairs { "--measure nothing", "--compare a=3", "--html e.db", "--csv e.lua" } do
      assert.equal(2, (folder:shell("moonwarp report e.db " .. flags)), flags)
    end
  end)
end)
