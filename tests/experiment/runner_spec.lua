-- Whole sweeps: their rows, their failures, and what a second sweep does again.
local mw = require "moonwarp"
local support = require "tests.experiment.support"

describe("a sweep", function()
  local folder
  before_each(function() folder = support.folder() end)

  local function sweep(fields, settings)
    fields.model = fields.model or folder:path "model.lua"
    return mw.sweep(mw.experiment(fields), settings)
  end

  local function stored() return folder:query("e.db", "SELECT count(*) AS n FROM runs")[1].n end

  it("gives the rows that single runs give, with one seed for each replication", function()
    local rows = sweep { vary = { a = { 1, 5 }, threads = { 1, 2 } }, replications = 2, seed = 7 }
    assert.equal(8, #rows)
    for i, row in ipairs(rows) do
      assert.same({ i, i <= 4 and 1 or 5, 6 + row.replication }, { row.run, row.a, row.seed })
      local alone = mw.run(folder:path "model.lua", { params = { a = row.a }, seed = row.seed })
      assert.same({ "ok", alone.digest, alone.metrics.y }, { row.status, row.digest, row.y })
      assert.same({ row.a, row.a }, { row["z.mean"], row.metrics.z.mean })
      assert.equal(row.threads > 1, row.stats.gvt_rounds > 0)
    end
  end)

  it("tells a parameter from an option of the same name", function()
    assert.error_matches(function() sweep { vary = { window = { 1 } } } end, "both a parameter and")
    sweep(
      { vary = { ["params.window"] = { 3 }, ["options.window"] = { 4 } } },
      { store = folder:path "e.db" }
    )
    local sql = "SELECT params ->> 'window' AS param, options ->> 'window' AS option FROM runs"
    assert.same({ { param = 3, option = 4 } }, folder:query("e.db", sql))
  end)

  it("keeps both columns when a varied name is also a result's", function()
    local rows = sweep { model = "phold", options = { end_time = 3 }, vary = { events = { 2 } } }
    assert.equal(2, rows[1].events)
    assert.equal(
      mw.run("phold", { end_time = 3, params = { events = 2 } }).events,
      rows[1]["result.events"]
    )
  end)

  it("shows the default where a listed point leaves a name out", function()
    local rows = sweep { points = { { a = 4 }, { unused = 2 } } }
    assert.same({ 4, 0, 1, 2 }, { rows[1].a, rows[1].unused, rows[2].a, rows[2].unused })
  end)

  it("refuses a wrong name or value before running anything", function()
    for expected, vary in pairs {
      ["did you mean 'unused'"] = { unusd = { 1 } },
      ["parameter a must be a number"] = { a = { 1, "x" } },
      ["option queue cannot be 'lader'"] = { queue = { "lader" } },
      ["lists 1 twice"] = { a = { 1, 1 } },
      ["takes no trace option"] = { trace = { "t.txt" } },
      ["seed cannot be varied"] = { seed = { 1, 2 } },
    } do
      local _, problem = pcall(sweep, { vary = vary }, { store = folder:path "e.db" })
      assert.matches(expected, tostring(problem), 1, true)
      assert.is_nil(folder:read "e.db")
    end
  end)

  it("records a throw, a crash, an exit and a timeout, and goes on", function()
    local rows = sweep { vary = { fault = { "throw", "crash", "exit", "none" } } }
    rows[5] = sweep({ params = { fault = "hang" }, timeout = 0.2 })[1]
    local causes = { "model.lua:%d+: planted", "signal 9", "exited", [5] = "timeout of 0.2 s" }
    for i, cause in pairs(causes) do
      assert.equal("failed", rows[i].status)
      assert.matches(cause, rows[i].error)
    end
    assert.equal("ok", rows[4].status)
  end)

  it("exits 1 after failures, and repeats them only when asked", function()
    folder:experiment 'vary = { fault = { "throw", "none" } }'
    local status, out = folder:shell "moonwarp sweep e.lua"
    assert.equal(1, status)
    assert.matches("1 ok, 1 failed", out)
    assert.matches(" 0 runs to do", select(3, folder:shell "moonwarp sweep e.lua"))
    assert.matches(" 1 runs? to do", select(3, folder:shell "moonwarp sweep e.lua --retry"))
    assert.equal(2, stored())
  end)

  it("does only the new runs when replications or values are added", function()
    folder:experiment "vary = { a = { 1, 2 } }, replications = 2"
    folder:run "moonwarp sweep e.lua --json before.json"
    folder:experiment "vary = { a = { 0, 1, 2 }, unused = { 0 } }, replications = 3"
    assert.matches(" 5 runs to do", select(2, folder:run "moonwarp sweep e.lua --json after.json"))
    assert.equal(9, stored())
    assert.equal(folder:json("before.json")[1].seconds, folder:json("after.json")[4].seconds)
  end)

  it("sets old rows aside, and says so, when the model is edited", function()
    folder:experiment "vary = { a = { 1 } }"
    folder:run "moonwarp sweep e.lua --json old.json"
    folder:write("model.lua", (support.MODEL:gsub("p.a %+", "10 + p.a +")))
    assert.matches("has changed", select(2, folder:run "moonwarp sweep e.lua --json new.json"))
    assert.near(folder:json("old.json")[1].y + 10, folder:json("new.json")[1].y, 1e-12)
    folder:write("model.lua", support.MODEL)
    assert.matches(" 0 runs to do", select(2, folder:run "moonwarp sweep e.lua"))
  end)

  it("runs again when a file that a parameter names is edited", function()
    folder:experiment 'params = { label = "input.txt" }'
    for _, content in ipairs { "one", "two", "one" } do
      folder:write("input.txt", content)
      folder:run "moonwarp sweep e.lua"
    end
    assert.equal(2, stored())
  end)

  it("runs again when a file in a parameter's list is edited", function()
    folder:write("model.lua", (support.MODEL:gsub("unused = 0", "unused = {}")))
    folder:experiment 'params = { unused = { "input.txt" } }'
    for _, content in ipairs { "one", "two" } do
      folder:write("input.txt", content)
      folder:run "moonwarp sweep e.lua"
    end
    assert.equal(2, stored())
  end)

  for signal, expected in pairs { KILL = 137, INT = 130 } do
    it("equals an uninterrupted sweep when resumed after SIG" .. signal, function()
      -- Runs with a = 3 wait for a file, so the signal always comes midway.
      local gate =
        'if p.a == 3 then os.execute "touch at; until [ -e go ]; do sleep 0.02; done" end'
      folder:model_with(gate)
      folder:experiment "vary = { a = { 1, 2, 3, 4 } }, replications = 2"
      local script =
        "moonwarp sweep e.lua --jobs 1 & until [ -e at ]; do sleep 0.02; done; kill -%s $!; wait $!"
      local status = folder:shell(script:format(signal) .. "; s=$?; touch go; exit $s")
      assert.equal(expected, status)
      assert.equal(2, stored())
      assert.matches("2 ok, 0 failed, 6 missing", (folder:run "moonwarp report e.db"))

      assert.matches(
        " 6 runs to do",
        select(2, folder:run "moonwarp sweep e.lua --json resumed.json")
      )
      folder:run "moonwarp sweep e.lua --store whole.db --json whole.json"
      assert.equal(8, #folder:json "whole.json")
      assert.same(
        support.answers(folder:json "whole.json"),
        support.answers(folder:json "resumed.json")
      )
    end)
  end

  it("gives a small run its own peak memory after a large one", function()
    folder:model_with 'assert(("x"):rep(p.a))'
    local rows = sweep({ vary = { a = { 1, 1e8, 2 } } }, { jobs = 1 })
    assert.is_true(rows[2].peak_memory - rows[3].peak_memory > 5e7)
  end)

  it("runs jobs side by side", function()
    local meet = 'os.execute("touch " .. p.a .. "; until [ -e 1 -a -e 2 ]; do sleep 0.02; done")'
    folder:model_with(meet)
    folder:experiment "vary = { a = { 1, 2 } }, timeout = 60"
    assert.matches("2 ok", (folder:run "moonwarp sweep e.lua --jobs 2"))
  end)

  it("runs a timing study one at a time, interleaved", function()
    local trace = 'os.execute("echo " .. p.a .. " >>order; sleep 0.02; echo - >>order")'
    folder:model_with(trace)
    folder:experiment "vary = { a = { 1, 2, 3 } }, replications = 2, timing = true"
    folder:run "moonwarp sweep e.lua"
    assert.equal("1-2-3-3-2-1-", (folder:read("order"):gsub("\n", "")))
    assert.equal(2, (folder:shell "moonwarp sweep e.lua --jobs 2"))
  end)

  it("gives each run's streams a folder", function()
    folder:model_with 'lp:emit("s", { a = p.a })'
    folder:experiment 'vary = { a = { 7, 8 } }, options = { output = "out" }'
    folder:run "moonwarp sweep e.lua --json rows.json"
    local rows = folder:json "rows.json"
    assert.matches(",7\n$", folder:read(rows[1].output .. "/s.csv"))
    assert.matches(",8\n$", folder:read(rows[2].output .. "/s.csv"))
  end)

  it("overwrites neither its inputs nor a file that is not a store", function()
    folder:experiment 'params = { label = "input.csv" }'
    folder:write("input.csv", "a,b\n")
    folder:write("notes.db", ("not a database\n"):rep(20))
    require("moonwarp_bindings.sqlite")
      .open(folder:path "other.db", true, error)
      :execute "CREATE TABLE t (x)"
    for _, flags in ipairs {
      "--csv e.lua",
      "--json ./model.lua",
      "--csv e.db",
      "--csv input.csv",
      "--csv no/such.csv",
      "--store -",
      "--store notes.db",
      "--store other.db",
    } do
      local name = flags:match "%S+$"
      local before = folder:read(name)
      assert.equal(2, (folder:shell("moonwarp sweep e.lua " .. flags)), flags)
      assert.equal(before, folder:read(name))
    end
  end)

  it("finds out before any run that an export cannot be written, and leaves no trace", function()
    folder:experiment ""
    -- A name that is too long stops even root.
    local status, _, err =
      folder:shell("moonwarp sweep e.lua --csv a.csv --json " .. ("x"):rep(300))
    assert.equal(2, status)
    assert.matches("cannot write", err)
    assert.same({}, { folder:read "e.db", (folder:read "a.csv") })
  end)

  it("exports to a named pipe", function()
    folder:experiment ""
    folder:run "mkfifo pipe; cat pipe >got & moonwarp sweep e.lua --csv pipe; wait"
    assert.matches("^run,", folder:read "got")
  end)
end)
