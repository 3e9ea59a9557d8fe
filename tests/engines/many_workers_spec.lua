-- Nothing may assume few workers. A partition keeps LPs on all of them, whatever the cores.
local answers = require "tests.support.answers"
local ranks = require "tests.ranks.support"
local support = require "tests.engines.support"

for _, workers in ipairs { { threads = 16 }, { ranks = 8 } } do
  local kind, count = next(workers)
  describe(("on %d %s,"):format(count, kind), function()
    if workers.ranks and not ranks.has_mpi then return pending "MPI is not built" end

    local function run(params, engine)
      local options = { end_time = 10, params = answers.merge(params, { lps = 48 }) }
      engine = answers.merge(workers, engine, { partition = "round-robin" })
      return support.same(support.RELAY, options, engine)
    end

    it("conservative gives the sequential answer, up to a stop", function()
      local result = run({ stop_at = 8.1 }, { engine = "conservative" })
      assert.are.same({ "stopped", 1 }, { result.reason, result.stats.lookahead })
    end)

    it("auto does when the least delay falls to zero", function()
      local result = run({ declared = 0, sudden = 8 }, { engine = "auto", chaos = workers.threads })
      assert.are.equal(0, result.stats.lookahead)
    end)
  end)
end
