-- The snapshot in files/depot, of format 1. Two threads wrote it at time 18, with depots=3, seed 7
-- and a warm-up of 5.
local mw = require "moonwarp"
local released = require "tests.compat.released"
local shell = require "tests.support.shell"

describe("a snapshot of format 1", function()
  for _, threads in ipairs { 1, 3 } do
    it("resumes whole on " .. threads, function()
      local copy = shell.scratch "depot"
      os.execute("cp -r tests/compat/files/depot " .. copy)
      local output = copy .. "/output"
      local result = mw.run("tests/compat/programs/depot.lua", {
        resume = copy .. "/snapshot",
        end_time = 40,
        threads = threads,
        output = output,
        log = output .. "/log",
      })
      result.stats, result.files = nil, {}
      for _, name in ipairs { "log", "parcels.csv", "late.csv" } do
        result.files[name] = released.checksum(shell.read(output .. "/" .. name))
      end
      released.check("snapshots", "depot", result)
    end)
  end
end)
