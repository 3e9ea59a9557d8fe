-- The ways to start ranks, and what is said when one fails.
local shell = require "tests.support.shell"
local support = require "tests.ranks.support"

local function digest(done)
  assert.are.equal(0, done.status, done.err)
  return (assert(done.out:match '"digest": ?"(%x+)"', done.out))
end

local RUN = { "run", "phold", "--end-time", "5", "--json" }

local function run_with(...)
  local words = { unpack(RUN) }
  for _, word in ipairs { ... } do
    words[#words + 1] = word
  end
  return words
end

-- A copy of the built product, whose plug-in has been through a command. Returns its executable.
local function with_plug_in(command)
  local tree = shell.scratch "tree"
  local copy = "mkdir %s && cd %s && cp -a bin lib share %s && %s %s/lib/moonwarp/mpi.so"
  local line = copy:format(tree, shell.quote(shell.build), tree, command, tree)
  assert.are.equal(0, shell.run(line).status)
  return tree .. "/bin/moonwarp"
end

describe("without ranks", function()
  it("MPI is never loaded", function()
    local script = shell.write(
      "maps.lua",
      [[require("moonwarp").run("phold", { threads = 2, end_time = 1 })
        io.write(io.open("/proc/self/maps"):read "*a")]]
    )
    local maps = shell.command({ "script", script }).out
    assert.matches("libmoonwarp", maps)
    assert.is_nil(maps:find "/libmpi" or maps:find "/mpi%.so")
  end)

  it("mpi_args is refused", function()
    local done = shell.command(run_with("--mpi-args", "--oversubscribe"))
    assert.are.equal(2, done.status)
    assert.matches("mpi_args needs more than one rank", done.err)
  end)
end)

describe("a build without MPI", function()
  it("says so when asked for ranks", function()
    local done = shell.run(with_plug_in "rm -f" .. " run phold --ranks 2")
    assert.are.equal(2, done.status)
    assert.matches("built without MPI", done.err)
  end)
end)

if not support.has_mpi then return end

describe("starting ranks", function()
  local expected = digest(shell.command(RUN))

  it("works with --ranks, and binds no threads", function()
    local done = shell.command(run_with("--ranks", 2, "--threads", 2, "--mpi-args", "--tag-output"))
    assert.are.equal(expected, digest(done))
    assert.are.equal("", done.err)
  end)

  it("works under mpirun, where one rank reports and warns of binding", function()
    local done =
      support.mpirun("-np 2 --bind-to hwthread:overload-allowed", run_with("--threads", 2))
    assert.are.equal(expected, digest(done))
    assert.are.equal(1, select(2, done.out:gsub("digest", "")))
    if tonumber(shell.run("getconf _NPROCESSORS_ONLN").out) > 1 then
      assert.are.equal(1, select(2, done.err:gsub("bound to 1 core; give mpirun %-%-bind", "")))
    end
  end)

  it("runs a script once under mpirun, even if it exits with a simulation open", function()
    local script = shell.write(
      "script.lua",
      [[local mw = require "moonwarp"
        local open = mw.simulation("phold"):run(1)
        print(mw.run("phold", { end_time = 2 }).stats.packets > 0, open:run(2):result().time)
        print(mw.run("phold", { end_time = 2, engine = "sequential" }).stats.packets)
        print(select(2, pcall(mw.run, "phold", { ranks = 5 })))
        os.exit(0)]]
    )
    local done = support.mpirun("-np 3", { "script", script })
    assert.are.equal(0, done.status, done.err)
    local refusal = "5 ranks were asked for, but this job was started with 3"
    assert.are.equal("true\t2\n0\n" .. refusal .. "\n", done.out)
  end)

  it("refuses ranks of different versions", function()
    local version = require("moonwarp").version
    local other =
      with_plug_in(("sed -i s/%s/9%s/"):format(version:gsub("%.", "[.]"), version:sub(2)))
    local done = support.mpirun(("-np 1 %s %s : -np 1"):format(other, table.concat(RUN, " ")), RUN)
    assert.are.same({ 1, "" }, { done.status, done.out })
    assert.matches("the ranks do not all run the same version of Moonwarp", done.err)
  end)

  it("names the switch for too few slots", function()
    local line = shell.line(run_with("--ranks", 2, "--mpi-args", "--host localhost:1"))
    local unset = "-u OMPI_MCA_rmaps_base_oversubscribe -u PRTE_MCA_rmaps_default_mapping_policy"
    local done = shell.run(("env %s %s"):format(unset, line))
    assert.are.equal(1, done.status)
    assert.matches("^[^\n]*too few slots[^\n]*%-%-oversubscribe\n$", done.err)
  end)

  it("names the switch for root, and leaves it off", function()
    local done = shell.run("env -u OMPI_ALLOW_RUN_AS_ROOT " .. shell.line(run_with("--ranks", 2)))
    if shell.run("id -u").out ~= "0\n" then return assert.are.equal(expected, digest(done)) end
    assert.are.equal(1, done.status)
    assert.matches("^[^\n]*%-%-allow%-run%-as%-root\n$", done.err)
  end)

  it("explains what else goes wrong", function()
    for pattern, line in pairs {
      ["not on PATH"] = "PATH=/nonexistent " .. shell.line(run_with("--ranks", 2)),
      ["could not start.*%-%-frob"] = shell.line(run_with("--ranks", 2, "--mpi-args", "--frob")),
      ["lacks a closing"] = shell.line(run_with("--ranks", 2, "--mpi-args", "-x 'a")),
      ["ranks = 2 needs Time Warp"] = shell.line(run_with("--ranks", 2, "--engine", "sequential")),
    } do
      local done = shell.run(line)
      assert.is_true(done.status == 1 or done.status == 2, line)
      assert.matches(pattern, done.err)
    end
  end)
end)
