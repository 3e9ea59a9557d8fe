-- The command that starts a job. No job is started.
local shell = require "tests.support.shell"

local script = shell.write(
  "command.lua",
  [[
local words = require("moonwarp.ranks.mpirun").command { ranks = 2, mpi_args = os.getenv "EXTRA" }
print(table.concat(words, " "))]]
)

local function command(variables)
  local run = shell.run(("env -i %s %s"):format(variables, shell.line { "script", script }))
  assert.are.equal(0, run.status, run.err)
  return run.out
end

describe("the settings for a quick start", function()
  it(
    "are made on one machine",
    function()
      assert.matches(" HWLOC_COMPONENTS=%S+ PMIX_MCA_gds=hash mpirun %-np 2 .* ob1 ", command "")
    end
  )

  it("are left out with hosts or in a batch allocation", function()
    for _, variables in ipairs { "EXTRA='--host a,b'", "SLURM_JOB_ID=1" } do
      assert.matches("^%S+ mpirun %-np 2 ", command(variables))
      assert.is_nil(command(variables):find " ob1 ")
    end
  end)

  it("yield to the user's own", function()
    assert.matches("^%S+ HWLOC_COMPONENTS=%S+ mpirun ", command "PMIX_MCA_gds=ds21")
    assert.matches("^%S+ PMIX_MCA_gds=hash mpirun ", command "EXTRA='--map-by dist'")
  end)
end)
