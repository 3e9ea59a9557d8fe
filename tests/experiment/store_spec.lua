-- A sweep's SQLite file: its values, its versions, other writers and failing disks.
local shell = require "tests.support.shell"
local support = require "tests.experiment.support"

describe("a store", function()
  local folder
  before_each(function() folder = support.folder() end)

  it("is refused if its format is a later one", function()
    folder:experiment ""
    folder:run "moonwarp sweep e.lua"
    folder:query("e.db", "PRAGMA user_version = 2")
    assert.matches("store format 2", select(3, folder:shell "moonwarp sweep e.lua"))
  end)

  it("keeps the greatest seed, NaN, the infinities and a negative zero exactly", function()
    local values = { 0 / 0, math.huge, -math.huge, -1 / math.huge, 2 ^ -1074, 2 ^ 63, 0.1 + 0.2 }
    local outcome = { status = "ok", measures = {} }
    for i, value in ipairs(values) do
      outcome.measures[i] = { section = "metrics", name = "m" .. i, field = "", value = value }
    end
    local description = { model = "m", model_hash = "h", version = "v" }
    local setup = { configuration = "c", all_params = {}, options = {} }
    require("moonwarp.experiment.store").with(nil, true, function(store)
      store:record(description, { setup = setup, seed = 2 ^ 53 }, outcome)
      assert.is_nil(store:find("c", 2 ^ 53 - 1))
      local found = store:measures(store:find("c", 2 ^ 53).id)
      for i, value in ipairs(values) do
        assert.equal(("%a"):format(value), ("%a"):format(found[i].value))
      end
    end)
  end)

  it("serves a later release, unless it holds a timing study", function()
    local later = "moonwarp script " .. shell.root .. "/tests/experiment/later_release.lua"
    for timing, expected in pairs { [false] = "^moonwarp: 1 run", [true] = "changed.* 3 runs" } do
      folder:experiment("replications = 2, timing = " .. tostring(timing))
      folder:run "rm -f e.db; moonwarp sweep e.lua"
      folder:experiment("replications = 3, timing = " .. tostring(timing))
      assert.matches(expected, select(2, folder:run(later .. " sweep e.lua")))
    end
  end)

  for state, script in pairs {
    ["with its log and the log's index"] = "cp e.db* kept",
    ["with its log alone"] = "cp e.db e.db-wal kept",
    ["in write-ahead mode without a log"] = "cp e.db kept",
  } do
    it("is read in a read-only folder, " .. state, function()
      folder:experiment "replications = 2"
      folder:run "moonwarp sweep e.lua; mkdir kept"
      local writer = require("moonwarp_bindings.sqlite").open(folder:path "e.db", false, error)
      writer:execute "PRAGMA journal_mode = WAL; DELETE FROM runs WHERE seed = 2"
      folder:run(script)
      writer:close()
      -- Root ignores permissions until it gives up the right to.
      local status, out, err = folder:shell [[chmod -R a-w kept
        [ $(id -u) = 0 ] && plain="setpriv --bounding-set -dac_override"
        $plain moonwarp report kept/e.db && $plain moonwarp report kept/e.db --html e.html
        status=$?; chmod -R u+w kept; exit $status]]
      assert.equal(0, status, err)
      local counts = folder:read "kept/e.db-wal" and "1 ok, 0 failed, 1 missing" or "2 ok"
      assert.matches(counts, out)
      assert.matches(counts, folder:read "e.html")
      assert.matches("no page: cannot write kept/e.html", err)
    end)
  end

  it("waits for another writer", function()
    folder:experiment ""
    folder:run "moonwarp sweep e.lua"
    folder:experiment "replications = 2"
    local other = require("moonwarp_bindings.sqlite").open(folder:path "e.db", false, error)
    other:transaction(function()
      folder:run "{ moonwarp sweep e.lua; echo $? >status; } >out 2>err &"
      folder:run "until [ -s err ]; do sleep 0.02; done; sleep 0.1"
    end)
    other:close()
    assert.equal("0\n", (folder:run "until [ -s status ]; do sleep 0.02; done; cat status"))
  end)

  it("fails the sweep when the disk fills, and keeps the runs before that", function()
    folder:experiment "replications = 40"
    local function sweep(kilobytes)
      return folder:shell(("trap '' XFSZ; ulimit -f %d; moonwarp sweep e.lua"):format(kilobytes))
    end
    assert.equal(1, (sweep(4)))
    local status, _, err = sweep(200)
    assert.equal(1, status)
    assert.matches("moonwarp: e.db: disk", err)
    local kept = tonumber(folder:run("moonwarp report e.db"):match "(%d+) ok")
    assert.is_true(kept > 0 and kept < 40)
    assert.matches(" " .. 40 - kept .. " runs to do", select(2, folder:run "moonwarp sweep e.lua"))
    assert.same({ { integrity_check = "ok" } }, folder:query("e.db", "PRAGMA integrity_check"))
  end)
end)
