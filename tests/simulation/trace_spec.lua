-- Trace files, from the option and from `sim:trace`.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local support = require "tests.simulation.support"

local HEADING = "# moonwarp trace 1\ntime\tlp\tkind\tevent\tsender\tvalues\tchanges\tactions\n"

describe("a trace", function()
  it("has a line for each event", function()
    local path = shell.scratch "trace"
    mw.run(support.ring(), { end_time = 2, trace = path })
    assert.equal(
      HEADING
        .. '1\t1\tnode\ttoken\t1\t1\tstate.seen: 0 -> 1\tlp:send(2, 1, "token", 2)\n'
        .. '2\t2\tnode\ttoken\t1\t2\tstate.seen: 0 -> 1\tlp:send(3, 1, "token", 3)\n',
      shell.read(path)
    )
  end)

  for _, case in ipairs(answers.acceptance()) do
    it("of " .. case.path .. " is the same in every engine, and changes no result", function()
      local options = { end_time = 8, log = function() end }
      local plain, first = mw.run(case.path, options), nil
      for _, engine in pairs(support.ENGINES) do
        local path = shell.scratch "trace"
        local traced =
          mw.run(case.path, answers.merge(answers.merge(options, engine), { trace = path }))
        assert.equal(answers.text(plain), answers.text(traced))
        first = first or shell.read(path)
        assert.is_true(first == shell.read(path))
      end
      assert.equal(plain.events + 2, select(2, first:gsub("\n", "")))
    end)
  end

  support.in_each_engine(it, "follows its filter until it is ended", function(open)
    local path, sim = shell.scratch "trace", open(support.ring())
    sim:trace {
      file = path,
      lp = { 1, 2 },
      from = 5,
      where = function(_, state) return state.seen ~= 3 end,
    }
    sim:run(13):step(2)
    sim:trace(false):run(30)
    assert.equal("5 6 13 14 ", (shell.read(path):sub(#HEADING + 1):gsub("\t[^\n]*\n", " ")))
  end)

  it("has the events before an error, as soon as that is raised", function()
    local path = shell.scratch "trace"
    local sim = mw.simulation(support.ring { fail = function() error "broken" end })
    assert.matches(
      "broken",
      support.problem(sim.run, sim:trace({ file = path }):send(1, 2.5, "fail"))
    )
    assert.equal("1 2 ", (shell.read(path):sub(#HEADING + 1):gsub("\t[^\n]*\n", " ")))
    sim:close()
  end)

  it(
    "that cannot be written is an error, and a run that fails to start spares the old one",
    function()
      for _, path in ipairs { shell.scratch "none" .. "/trace", "/dev/full" } do
        local run = shell.command { "run", "mm1", "--end-time", "5", "--trace", path }
        assert.equal(1, run.status)
        assert.matches("cannot write " .. path, run.err, 1, true)
      end
      local old = shell.write("trace", "old")
      assert.has_error(function() mw.run(mw.model { setup = error }, { trace = old }) end)
      assert.equal("old", shell.read(old))
    end
  )
end)
