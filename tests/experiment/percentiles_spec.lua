-- Percentiles as columns of a sweep, also in a store of release 0.1.0, which has none.
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local support = require "tests.experiment.support"

describe("a sweep's percentiles", function()
  local folder
  before_each(function() folder = support.folder() end)

  it("are columns with a single run's values, and the histogram is not kept", function()
    local fields = { model = "mm1", options = { end_time = 500 } }
    local row = mw.sweep(fields, { store = folder:path "e.db" })[1]
    local alone = mw.run("mm1", fields.options).metrics.time_in_system
    assert.same(
      { alone.p50, alone.p95 },
      { row.metrics.time_in_system.p50, row["time_in_system.p95"] }
    )
    local sql = "SELECT group_concat(field, ' ') AS fields FROM measures WHERE section = 'metrics'"
    assert.equal("max mean min n p50 p90 p95 p99 sd", folder:query("e.db", sql)[1].fields)
  end)

  it("are those of the option, which the report names if one is lacking", function()
    folder:experiment 'measures = { "z.p99.9" }'
    assert.matches("add 99.9 to the option percentiles", (folder:run "moonwarp sweep e.lua"))
    assert.matches(" 0 runs to do", select(2, folder:run "moonwarp sweep e.lua"))
    folder:experiment 'measures = { "z.p99.9", "z.p95" }, options = { percentiles = { 99.9 } }'
    folder:run "moonwarp sweep e.lua --json rows.json"
    assert.equal(1, folder:json("rows.json")[1]["z.p99.9"])
    assert.matches(" 0 runs to do", select(2, folder:run "moonwarp sweep e.lua"))
  end)

  it("leave a count its column", function()
    folder:write("model.lua", (support.MODEL:gsub('count%("y"', 'count("z.p95"')))
    local row = mw.sweep({ model = folder:path "model.lua" })[1]
    assert.same({ row.metrics["z.p95"], 1 }, { row["z.p95"], row["metrics.z.p95"] })
  end)

  it("are added to a released store's runs only when the experiment names one", function()
    if jit.version ~= "LuaJIT 2.1.0-beta3" then return pending "a hash covers the bytecode" end
    local compat = shell.quote(shell.root .. "/tests/compat")
    folder:run(("cp %s/files/sobol.sqlite e.db; cp %s/programs/post.lua ."):format(compat, compat))
    local function sweep(measure, flags)
      local source =
        shell.read "tests/compat/programs/post_sobol.lua":gsub("samples = 8", "samples = 10")
      folder:write("e.lua", (source:gsub('"delivered"', ("%q"):format(measure))))
      return select(2, folder:run("moonwarp sweep e.lua " .. flags))
    end
    local status, _, err = folder:shell "moonwarp report e.db --measure transit.p95"
    assert.equal(2, status)
    assert.matches("stored before Moonwarp kept percentiles", err)
    assert.matches("^moonwarp: 2 runs to do", sweep("delivered", "--json before.json"))
    assert.matches(
      "transit.p95 leaves out 8 runs",
      (folder:run "moonwarp report e.db --measure transit.p95")
    )

    assert.matches("repeating 8 runs for percentiles", sweep("transit.p95", "--json after.json"))
    assert.matches("^moonwarp: 0 runs to do", sweep("transit.p95", ""))
    sweep("transit.p95", "--store fresh.db --json fresh.json")
    local before, fresh = folder:json "before.json", folder:json "fresh.json"
    for i, row in ipairs(folder:json "after.json") do
      assert.same(
        { before[i].seconds, fresh[i]["transit.p95"] },
        { row.seconds, assert(row["transit.p95"]) }
      )
    end
  end)
end)
