-- No command repeats its work in each process. The launchers are imitated by their variables.
local shell = require "tests.support.shell"
local support = require "tests.ranks.support"

local SRUN = "SLURM_JOB_ID=7 SLURM_NTASKS=2 SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=0"
local HYDRA = "PMI_SIZE=2 PMI_RANK=0 MPI_LOCALNRANKS=2"
local OPEN_MPI = "OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_RANK=0"
local RUN = { "run", "phold", "--end-time", "2" }

local store = shell.scratch "runs.db"
local experiment = shell.write(
  "study.lua",
  [[return require("moonwarp").experiment {
    model = "phold", options = { end_time = 2 }, vary = { rows = { 1, 2 } } }]]
)
local SWEEP = { "sweep", experiment, "--store", store }
local SCRIPT = { "script", shell.write("script.lua", "print 'ran'") }

local function under(variables, words) return shell.run(variables .. " " .. shell.line(words)) end

local function assert_refused(done, reason)
  assert.are.same({ 1, "" }, { done.status, done.out })
  assert.matches(reason, done.err)
  assert.matches("MOONWARP_INDEPENDENT=1", done.err)
  assert.is_nil(io.open(store))
end

describe("processes that cannot form a job", function()
  for variables, reason in pairs {
    [SRUN] = "without PMIx.*srun %-%-mpi=pmix",
    ["PMI_PORT=unused PMI_ID=0"] = "MPICH.*Open MPI's mpirun",
    ["PMIX_RANK=1"] = "how many ranks",
  } do
    it("are refused with " .. variables, function()
      for _, words in ipairs { RUN, SWEEP, SCRIPT } do
        assert_refused(under(variables, words), reason)
      end
    end)
  end

  it("are refused a sweep from a Lua program", function()
    local program = ("require('moonwarp').sweep(%q, { store = %q })"):format(experiment, store)
    local line = "%s LUA_PATH=%s LUA_CPATH=%s luajit -e %s"
    local paths = { shell.quote(package.path), shell.quote(package.cpath) }
    assert_refused(shell.run(line:format(SRUN, paths[1], paths[2], shell.quote(program))), "PMIx")
  end)

  if not support.has_mpi then return end

  it("are refused when MPI sees only one of them", function()
    for _, words in ipairs { RUN, SWEEP } do
      assert_refused(under(HYDRA, words), "does not see the other ranks.*Open MPI's mpirun")
    end
  end)
end)

describe("a command for one process", function()
  it("is refused under any launcher", function()
    for _, words in ipairs {
      { "check", "phold" },
      { "repl", "phold" },
      { "report", store },
      { "sweep", experiment, "--rerun", "1" },
    } do
      for _, variables in ipairs { OPEN_MPI, HYDRA, SRUN } do
        assert_refused(under(variables, words), words[1] .. ".*without mpirun or srun")
      end
    end
  end)
end)

describe("a process on its own", function()
  local function digest(done)
    assert.are.equal(0, done.status, done.err)
    return (assert(done.out:match "digest%s+(%x+)", done.out))
  end

  it("runs in a batch script, as the only task, or when declared independent", function()
    local expected = digest(shell.command(RUN))
    for _, variables in ipairs {
      "SLURM_JOB_ID=7 SLURM_NTASKS=8 SLURM_PROCID=0",
      "SLURM_STEP_NUM_TASKS=1",
      "PMI_SIZE=1 PMI_RANK=0",
      "MOONWARP_INDEPENDENT=1 " .. SRUN,
      "MOONWARP_INDEPENDENT=1 " .. OPEN_MPI,
    } do
      assert.are.equal(expected, digest(under(variables, RUN)))
    end
  end)

  if not support.has_mpi then return end

  it("may be started by a script on ranks, and start ranks when independent", function()
    local child = ("os.execute(%q)"):format(shell.line(RUN))
    local expected = digest(support.mpirun("-np 2", { "script", shell.write("parent.lua", child) }))
    local words = { "run", "phold", "--end-time", "2", "--ranks", "2" }
    assert.are.equal(expected, digest(under("MOONWARP_INDEPENDENT=1", words)))
  end)
end)
