local mw = require "moonwarp"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"

describe("with ranks", function()
  if not ranks.has_mpi then return pending "MPI is not built" end

  it("a trace has the same bytes", function()
    local traces = { shell.scratch "trace", shell.scratch "trace" }
    for count, path in ipairs(traces) do
      mw.run("tests/models/tables.lua", { end_time = 6, ranks = count, trace = path })
    end
    assert.matches("\n6\t", shell.read(traces[1]))
    assert.is_true(shell.read(traces[1]) == shell.read(traces[2]))
  end)

  it("a simulation on one rank of a job goes back", function()
    local source = [[local sim = require("moonwarp").simulation("mm1", { ranks = 1 })
      sim:step(5)
      print(sim:back(2):result().events)]]
    assert.equal("3\n", ranks.mpirun("-np 2", { "script", shell.write("s.lua", source) }).out)
  end)

  it("a model typed at the prompt runs and is looked at, but is not stepped", function()
    local input = shell.write(
      "input",
      [[
local gap = 2
function hop(lp, state) state.last = lp.now lp:send(lp.id % 4 + 1, gap, "hop") end
function setup(world) world:add("node", 4, { init = hop, on = { hop = hop } }) end
m = mw.model { setup = setup }
sim = mw.simulation(m, { ranks = 2 })
sim:run(9):state(4)
sim:step()
sim:run(20):result().digest == mw.run(m, { end_time = 20 }).digest
]]
    )
    local run = shell.run(shell.line { "repl" } .. " < " .. shell.quote(input))
    assert.equal("{ last = 8 }\ntrue\n", run.out)
    assert.matches("^error: sim:step does not work with ranks", run.err)
  end)
end)
