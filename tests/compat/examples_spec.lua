-- The example script and experiments keep the answers that the release gave.
local json = require "dkjson"
local released = require "tests.compat.released"
local shell = require "tests.support.shell"

local EXPERIMENTS = [[
  experiments/queue_length experiments/sensitivity papers/dahl_phold papers/dahl_raid
  papers/dahl_smmp papers/gupta_queues papers/gupta_schedulers papers/quaglia_life
  papers/rao_crossover papers/rao_rollback papers/rao_sensitivity papers/shinde_comparisons
  papers/shinde_times
]]

describe("the released example", function()
  it("staffing prints the same", function()
    local done = shell.command { "script", "examples/staffing.lua" }
    released.check("examples", "staffing", { status = done.status, out = done.out }, pending)
  end)

  for name in EXPERIMENTS:gmatch "%S+" do
    it(name .. " has the same runs at its quick size", function()
      local folder = name:find "^papers/" and "tests/compat/programs/" or "examples/"
      local path, store = folder .. name .. ".lua", shell.scratch "runs.db"
      local done = shell.command { "sweep", path, "--quick", "--store", store, "--json" }
      assert.are.equal(0, done.status, done.err)
      local runs = {}
      for i, row in ipairs(json.decode(done.out)) do
        runs[i] = ("%s, %d events"):format(row.digest, row["result.events"] or row.events)
      end
      released.check("examples", name, runs, pending)
    end)
  end
end)
