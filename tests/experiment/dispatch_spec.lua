-- A sweep over the ranks of an MPI job, against the same sweep in one process.
local ranks = require "tests.ranks.support"
local support = require "tests.experiment.support"

describe("a sweep under mpirun", function()
  if not ranks.has_mpi then
    return pending("needs a build with MPI", function() end)
  end
  local folder
  before_each(function() folder = support.folder() end)

  it("spreads the runs over the ranks, and gives the same rows", function()
    -- No run ends until three have begun, and each rank takes one at a time.
    local meet =
      [[os.execute("touch at$PPID; until [ $(ls at* | wc -l) -ge 3 ]; do sleep 0.02; done")]]
    folder:model_with(meet)
    folder:experiment 'vary = { a = { 1, 2, 3 }, fault = { "none", "crash" } }, replications = 2'
    local status, out, err = folder:shell("mpirun -np 3 moonwarp sweep e.lua --json spread.json")
    assert.equal(1, status, err)
    assert.equal(1, select(2, out:gsub("6 ok, 6 failed", "")), out .. err)
    folder:shell "moonwarp sweep e.lua --store alone.db --json alone.json"
    assert.same(
      support.answers(folder:json "alone.json"),
      support.answers(folder:json "spread.json")
    )
  end)

  it("ends on every rank when one of them has another model", function()
    folder:experiment "replications = 4"
    folder:run "mkdir other && cp e.lua other && sed 's/p.a +/2 +/' model.lua >other/model.lua"
    local job = "mpirun -np 1 moonwarp sweep e.lua : -np 1 moonwarp sweep other/e.lua"
    local status, _, err = folder:shell(job)
    assert.equal(1, status)
    assert.matches("rank 1: its experiment or model differs", err)
  end)
end)
