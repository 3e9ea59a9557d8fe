-- Every example experiment runs, and the staffing study agrees with theory.
local mw = require "moonwarp"
local native = require "moonwarp_bindings.native"
local shell = require "tests.support.shell"

describe("the staffing study", function()
  it("finds the level and the percentiles that Erlang's formula gives", function()
    local rows = mw.sweep "examples/experiments/staffing.lua"
    assert.same({ 13, 1 }, { rows.best.values.agents, #rows.contenders })
    local sums, counts = {}, {}
    for _, row in ipairs(rows) do
      sums[row.agents] = (sums[row.agents] or 0) + row["agent_wait.p95"]
      counts[row.agents] = (counts[row.agents] or 0) + 1
    end
    for agents, exact in pairs { [11] = 5.226, [12] = 2.196, [13] = 1.161, [14] = 0.624 } do
      assert.near(exact, sums[agents] / counts[agents], 0.05 * exact)
    end
  end)
end)

describe("at its quick size, the experiment", function()
  for _, folder in ipairs { "examples/experiments/", "examples/papers/" } do
    for _, name in ipairs(assert(native.list_folder(folder))) do
      if name:find "%.lua$" then
        it(folder .. name .. " runs and has the measures that it names", function()
          local store = shell.scratch "quick.db"
          local done = shell.command({ "sweep", folder .. name, "--quick", "--store", store }, 200)
          assert.equal(0, done.status, done.out .. done.err)
          assert.matches(" 0 failed, 0 missing", done.out)
          assert.not_matches("No run has", done.out)
          assert.not_matches("No point has", done.out)
          assert.not_matches("Left out", done.out)
        end)
      end
    end
  end
end)
