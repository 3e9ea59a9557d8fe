-- The prompt on a pseudo-terminal: editing, Ctrl-C and stuck handlers.
local Terminal = require "tests.repl.terminal"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local CTRL_C, CTRL_D, UP = "\3", "\4", "\27[A"

local STUCK = [[
return require("moonwarp").model {
  end_time = 9,
  setup = function(world)
    world:add("node", 4, {
      state = { spins = true },
      init = function(lp) lp:send(lp.id, lp.id, "work") end,
      on = {
        work = function(lp, state)
          if lp.id == 3 and state.spins then
            io.stderr:write "spinning\n"
            while true do end
          end
        end,
      },
    })
  end,
}]]

describe("on a terminal", function()
  local terminal
  local function open(words, history)
    terminal = Terminal.open(words, history)
    return terminal:prompt()
  end
  after_each(function() terminal:close() end)

  for engine, threads in pairs { sequential = 1, auto = 2, timewarp = 2 } do
    it("run, step, rewind and run end on a straight run's digest, under " .. engine, function()
      assert.matches(
        "`sim` is phold",
        open { "repl", "phold", "--end-time", "6", "--threads", threads, "--engine", engine }
      )
      assert.matches("phold at time 3,", terminal:enter "sim:run(3)")
      assert.matches("state.handled: %d+ %-> %d+", terminal:enter "sim:step(3)")
      assert.matches("phold at time 1.5,", terminal:enter "sim:rewind(1.5)")
      assert.matches(
        mw.run("phold", { end_time = 6 }).digest,
        terminal:enter "sim:run():result().digest"
      )
      terminal:type(CTRL_D)
      assert.equal(0, terminal:wait())
    end)

    it("a stuck handler is ended, and the simulation goes on, under " .. engine, function()
      open { "repl", shell.write("stuck.lua", STUCK), "--threads", threads, "--engine", engine }
      terminal:type "sim:run()\r"
      terminal:expect "spinning"
      terminal:type(CTRL_C)
      terminal:expect "Ctrl%-C again"
      terminal:type(CTRL_C)
      assert.matches("did not return %(node LP 3, time 3, event 'work'%)", terminal:prompt())
      assert.matches("Threads:%s*1\n", shell.read(("/proc/%d/status"):format(terminal.pid)))
      assert.matches("time 3  node 3  work", terminal:enter "sim:pending()")
      assert.matches("4 events handled", terminal:enter "sim:set(3, { spins = false }):run()")
    end)
  end

  it("a run names a stuck handler unasked, and ends at the second Ctrl-C", function()
    terminal = Terminal.open { "run", shell.write("stuck.lua", STUCK), "--threads", 3 }
    terminal:expect "has not returned for 3 s %(node LP 3, time 3, event 'work'%)"
    terminal:type(CTRL_C)
    terminal:expect "Ctrl%-C again"
    terminal:type(CTRL_C)
    terminal:expect "did not return %(node LP 3"
    assert.equal(130, terminal:wait())
  end)

  it("lines are edited, completed, continued and remembered", function()
    local history = shell.scratch "history"
    open({ "repl", "mm1" }, history)
    assert.matches("at time 7,", terminal:enter "m:run(7)\1si")
    assert.matches("at time 2,", terminal:enter "sim:rew\t(2)")
    terminal:type "sim:st\t"
    terminal:expect "state  step"
    terminal:type(CTRL_C)
    terminal:expect "%^C"
    terminal:prompt()
    assert.matches(">> $", terminal:enter "for i = 1, 2 do")
    assert.matches("é1\né2\n", terminal:enter "print('é' .. i) end")
    terminal:enter "40 + 2"
    terminal:type "exit\r"
    assert.equal(0, terminal:wait())
    terminal:close()
    open({ "repl" }, history)
    assert.matches("\n42\n", terminal:enter(UP .. UP))
  end)

  it("Ctrl-C ends a log function of the user's", function()
    open { "repl" }
    terminal:enter "function say() print 'text' end"
    terminal:enter "m = mw.model { setup = function(w) w:add('a', 1, { init = say, on = {} }) end }"
    terminal:type "mw.run(m, { log = function() print('looping' .. 1) while true do end end })\r"
    terminal:expect "looping1"
    terminal:type(CTRL_C)
    assert.matches("error: interrupted", terminal:prompt())
    assert.matches("drained", terminal:enter "mw.run(m).reason")
  end)

  it("a handler that is stuck in the trial run of `bag` is named", function()
    local path = shell.write("stuck.lua", STUCK)
    terminal = Terminal.open { "run", path, "--threads", 2, "--scheduler", "bag" }
    terminal:expect "has not returned for 3 s %(node LP 3, time 3, event 'work'%)"
  end)

  it("leaves the names of C types to the user", function()
    open { "repl" }
    terminal:enter "ffi = require 'ffi' ffi.cdef 'typedef struct { char x[77]; } History;'"
    assert.matches("\n77\n", terminal:enter "ffi.sizeof 'History'")
  end)

  it("Ctrl-C ends a run or a loop, and the simulation stays right", function()
    open { "repl", "mm1", "--end-time", "1e15" }
    terminal:type "sim:run()\r"
    terminal:expect "events/s"
    terminal:type(CTRL_C)
    assert.matches("interrupted", terminal:prompt())
    terminal:type "sim:watch(function(_, state) return state.missing end)\r"
    terminal:expect "events/s"
    terminal:type(CTRL_C)
    assert.matches("nil\n", terminal:prompt())
    for _, body in ipairs { "", "sim:step()", "pcall(sim.state, sim, 1)" } do
      terminal:type(("print('looping' .. 1) while true do %s end\r"):format(body))
      terminal:expect "looping1"
      terminal:type(CTRL_C)
      assert.matches("error: interrupted", terminal:prompt())
    end
    terminal:enter "t = math.ceil(sim:now())"
    assert.matches(
      "true\n",
      terminal:enter "sim:run(t):result().digest == mw.run('mm1', { end_time = t }).digest"
    )
  end)
end)
