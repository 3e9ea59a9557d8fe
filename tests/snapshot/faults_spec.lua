-- Signals, kills and full disks, on the command line.
local json = require "dkjson"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"
local support = require "tests.snapshot.support"

-- At time $WHEN, the last LP sends $SIGNAL to its own process, and waits for that to be seen. Each
-- event takes $NAP microseconds.
local MODEL = shell.write(
  "signalling.lua",
  [[return require("moonwarp").model { end_time = 300, setup = function(world)
    local ffi = require "ffi"
    ffi.cdef "int kill(int, int); int getpid(void); int usleep(unsigned);"
    local when, nap = tonumber(os.getenv "WHEN" or -1), tonumber(os.getenv "NAP" or 0)
    world:add("node", 2, {
      state = { ballast = ("x"):rep(3000) },
      init = function(lp) lp:after(1, "tick") end,
      on = { tick = function(lp)
        if lp.id == 2 and lp.now == when then
          ffi.C.kill(ffi.C.getpid(), tonumber(os.getenv "SIGNAL"))
          for _ = 1, 15 do ffi.C.usleep(10000) end
        end
        if nap > 0 then ffi.C.usleep(nap) end
        lp:emit("ticks", { x = lp:random(9) })
        lp:after(1, "tick")
      end },
    })
  end }]]
)
local SIGINT, SIGKILL, SIGUSR1, SIGTERM = 2, 9, 10, 15

describe("a run with --save", function()
  local snapshot, folder, expected, expected_rows

  local function run(before, ...)
    local words = { "run", MODEL, "--json", "--output", folder, "--save", snapshot }
    local line = shell.line(table.move({ "--resume", snapshot, ... }, 1, 9, #words + 1, words))
    local done = shell.run(before .. " " .. line)
    done.result = json.decode(done.out)
    return done
  end

  local function signalled(signal, launcher)
    return ("WHEN=100 NAP=1000 SIGNAL=%d %s"):format(signal, launcher or "")
  end

  local function assert_finishes(done)
    assert.are.equal(0, done.status, done.err)
    assert.are.equal(expected.digest, done.result.digest)
    assert.are.same(expected_rows, support.contents(folder))
  end

  setup(function()
    folder = shell.scratch "rows"
    expected = json.decode(shell.command({ "run", MODEL, "--json", "--output", folder }).out)
    expected_rows = support.contents(folder)
  end)

  before_each(function()
    snapshot, folder = shell.scratch "snapshot", shell.scratch "rows"
  end)

  local launchers =
    { alone = "", ["on one of two ranks"] = ranks.has_mpi and "mpirun -np 2" or nil }
  for where, launcher in pairs(launchers) do
    it("saves and exits with 75 after SIGTERM " .. where, function()
      local done = run(signalled(SIGTERM, launcher))
      assert.are.equal(75, done.status, done.err)
      assert.are.equal("interrupted", done.result.reason)
      local resumed = run ""
      assert_finishes(resumed)
      assert.are.equal(expected.events - done.result.events, resumed.result.stats.processed)
    end)

    it("saves and goes on after SIGUSR1 " .. where, function()
      local done = run(signalled(SIGUSR1, launcher))
      assert_finishes(done)
      -- The pause may undo the event that sent the signal, which then sends it again.
      assert.is_true(done.result.stats.saves >= 2)
    end)
  end

  it("saves and exits with 130 after Ctrl-C", function()
    assert.are.equal(130, run(signalled(SIGINT)).status)
    assert_finishes(run "")
  end)

  it("goes on after a kill from its last periodic snapshot", function()
    assert.are.equal(128 + SIGKILL, run(signalled(SIGKILL), "--save-every", "0.01").status)
    local resumed = run ""
    assert_finishes(resumed)
    assert.is_true(resumed.result.stats.processed < expected.events)
  end)

  it("keeps the last snapshot when no more fits, warns, and fails after the result", function()
    run("", "--end-time", "10")
    local before = support.contents(snapshot)
    local done = run("ulimit -f 5; NAP=1000", "--save-every", "0.01", "--end-time", "100")
    assert.are.equal(1, done.status)
    assert.are.equal(100, done.result.time)
    assert.matches("File too large; the run goes on\n.*File too large\n$", done.err)
    assert.are.same(before, support.contents(snapshot))
    assert_finishes(run("", "--end-time", "300"))
  end)
end)
