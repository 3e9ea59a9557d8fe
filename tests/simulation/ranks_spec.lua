-- What a simulation can and cannot do on ranks.
local mw = require "moonwarp"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"

describe("with ranks", function()
  if not ranks.has_mpi then return pending "MPI is not built" end

  it("a trace has the same bytes", function()
    local function trace(options)
      options.end_time, options.trace = 6, shell.scratch "trace"
      mw.run("tests/models/tables.lua", options)
      return shell.read(options.trace)
    end
    local expected = trace {}
    assert.matches("\n6\t", expected)
    assert.is_true(expected == trace { ranks = 2, engine = "timewarp" })
    assert.is_true(expected == trace { ranks = 2, engine = "auto", chaos = 1 })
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
