-- Processes in a simulation that is inspected, rewound, forked and reloaded.
local answers = require "tests.support.answers"
local check = require "tests.bundled.check"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local SOURCE = [[
local mw = require "moonwarp"
local function NAME(lp, state, pause)
  local turns, FIRST = 0
  local function add() turns = turns + STEP end
  while true do
    BEFORE lp:wait(pause)
    add() AFTER
    state.turns = turns
  end
end
local function stuck(lp, inbox) return inbox:get(lp) end
return mw.model {
  setup = function(world)
    world:add("node", 2, {
      process = function(lp, state)
        local inbox = mw.store(lp, "inbox")
        state.child = lp:spawn(stuck, inbox)
        LAST
      end,
    })
  end,
}]]

local function write(path, words)
  local usual = { NAME = "tick", FIRST = "_", STEP = 1, BEFORE = "", AFTER = "" }
  words = answers.merge(usual, words)
  words.LAST = words.LAST or words.NAME .. "(lp, state, 2) print 'never'"
  return shell.write_to(path, (SOURCE:gsub("%u%u+", words)))
end

describe("a reload", function()
  it("can bring a model its first process", function()
    local source = [[local mw = require "moonwarp"
      local function work(lp, state) %s state.at = lp.now end
      return mw.model { setup = function(world) world:add("a", 1, {
        init = function(lp) lp:after(2, "go") end,
        on = { go = function(lp, state) %s end },
      }) end }]]
    local path = shell.write("model.lua", source:format("", "work(lp, state)"))
    local sim = mw.simulation(path):run(1)
    shell.write_to(path, source:format("lp:wait(3)", "lp:spawn(work, state)"))
    assert.are.equal(5, sim:reload():run(9):state(1).at)
    sim:close()
  end)
end)

describe("a sweep", function()
  it("runs processes that its own file defines", function()
    local path = shell.write(
      "sweep.lua",
      [[local mw = require "moonwarp"
      return mw.experiment {
        model = mw.model { params = { delay = 1 }, setup = function(world, p)
          world:add("a", 1, { process = function(lp)
            lp:wait(p.delay)
            lp:count("woke", lp.now)
            mw.signal():wait(lp)
          end })
        end },
        vary = { delay = { 3, 4 } },
      }]]
    )
    local done = shell.command { "sweep", path, "--store", shell.scratch "runs.db", "--json" }
    local rows = require("dkjson").decode(done.out)
    assert.are.same({ 3, 4 }, { rows[1].woke, rows[2].woke }, done.err)
  end)
end)

for _, options in ipairs {
  {},
  { threads = 2, chaos = 2 },
  { threads = 3, engine = "auto", chaos = 2 },
} do
  describe("on " .. (options.threads or 1) .. " threads", function()
    local path, sim
    before_each(function()
      path = write(shell.scratch "model.lua")
      sim = mw.simulation(path, options):run(5)
    end)
    after_each(function() sim:close() end)

    it("sim:processes gives lines and locals", function()
      local main, child = unpack(sim:processes(2))
      assert.are.same({ path, 6, "waiting for a delay", 2, 2, 18 }, {
        main.file,
        main.line,
        main.status,
        main.locals.turns,
        main.locals.pause,
        main.callers[1].line,
      })
      assert.are.same({ 11, "waiting for 'inbox'" }, { child.line, child.status })
      assert.is_false(sim:state(2).child.done)
    end)

    it("stepping, rewinding and forking keep the answer", function()
      local fork = sim:fork()
      sim:step(3)
      sim:set(1, { other = 1 })
      local digest = sim:run(20):result().digest
      assert.are.equal(digest, fork:run(20):result().digest)
      assert.are.equal(1, sim:rewind(3):state(1).turns)
      assert.are.equal(digest, sim:run(20):result().digest)
      fork:close()
    end)

    it("a reload takes a waiting process, and its closures, into the new code", function()
      write(
        path,
        { STEP = 10, FIRST = "_, spare", BEFORE = "\n\nlp:count 'x'", AFTER = "local more = 1" }
      )
      assert.are.equal(22, sim:reload():run(8):state(1).turns)
      assert.are.equal(8, sim:processes(1)[1].line)
      assert.are.equal(12, sim:rewind(6):state(2).turns)
    end)

    it("a reload that a process cannot survive is refused by name, and changes nothing", function()
      for problem, words in pairs {
        ["its calls of 'wait' are no longer 1"] = { BEFORE = "lp:wait(0)" },
        ["has no value for the local 'extra'"] = { FIRST = "extra", AFTER = "print(extra)" },
        ["is gone"] = { NAME = "tock" },
        ["has no value for 'pause'"] = { STEP = "pause" },
      } do
        write(path, words)
        check.refuses(problem, sim.reload, sim)
        check.refuses(path .. ":2: ", sim.reload, sim)
      end
      assert.are.equal(4, sim:run(8):state(1).turns)
    end)

    it("a run that drains says where processes still wait", function()
      write(path, { LAST = "lp:spawn(stuck, inbox) lp:wait(math.huge)" })
      assert.are.same(
        { { file = path, line = 11, count = 4 }, { file = path, line = 18, count = 2 } },
        mw.run(path, options).waiting
      )
      assert.matches(
        "6 processes still wait\n  4  [^\n]*model.lua:11\n",
        shell.command({ "run", path }).out
      )
    end)
  end)
end
