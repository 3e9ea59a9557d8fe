-- Snapshots at the prompt: opening one, forking with other parameters, and going back.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local support = require "tests.snapshot.support"

local Recent = require "moonwarp.snapshot.recent"

local MODEL, merge, text = support.MODEL, answers.merge, answers.text
local QUIET = { log = function() end }

local function at(time, options)
  return text(mw.run(MODEL, merge(QUIET, options, { end_time = time })))
end

describe("a resumed simulation", function()
  local snapshot = shell.scratch "snapshot"
  at(10, { save = snapshot })

  it("opens at the prompt", function()
    local line = shell.line { "repl", MODEL, "--resume", snapshot }
    local done = shell.run("echo 'sim:now(), #sim:processes(1) > 0' | " .. line)
    assert.are.same({ "10\ntrue\n", "" }, { done.out, done.err })
  end)

  it("goes back as far as its snapshot, even once that has been replaced", function()
    local copy = shell.scratch "copy"
    os.execute(("cp -r %s %s"):format(snapshot, copy))
    local sim = mw.simulation(MODEL, merge(QUIET, { resume = copy, threads = 2 }))
    sim:run(30):save(copy)
    assert.are.equal(at(15), text(sim:rewind(15):result()))
    assert.is_true(sim:emitted("parcels")[1].time > 10)
    support.refuses("a time from 10 to 15", sim.rewind, sim, 9)
    assert.are.equal(at(10), text(sim:rewind():result()))
    support.refuses("only 0 events have been handled since the snapshot", sim.back, sim)
    sim:close()
  end)

  it("keeps its sends from outside apart from those before the snapshot", function()
    local saved, sim = shell.scratch "sent", mw.simulation(MODEL, QUIET)
    sim:send(5, 2, "weigh", 1, 1):save(saved)
    local resumed = mw.simulation(MODEL, merge(QUIET, { resume = saved }))
    local function go_on(each) return text(each:send(5, 2, "weigh", 2, 2):run(3):result()) end
    assert.are.equal(go_on(sim), go_on(resumed))
    sim:close()
    resumed:close()
  end)

  it("forks with other parameters, from the same states and events", function()
    local sim = mw.simulation(MODEL, merge(QUIET, { resume = snapshot }))
    local before, fork = sim:result().metrics.takings, sim:fork { params = { bonus = 3 } }
    local plain, tripled = sim:run(20):result(), fork:run(20):result()
    assert.are.same({ 1, 3 }, { plain.params.bonus, tripled.params.bonus })
    assert.are.equal((plain.metrics.takings - before) * 3, tripled.metrics.takings - before)
    local saved = shell.scratch "fork"
    assert.are.equal(text(fork:save(saved):run(30):result()), at(30, { resume = saved }))
    support.refuses("would now be 6 depot", sim.fork, sim, { params = { depots = 6 } })
    support.refuses("no parameter 'bonsu'", sim.fork, sim, { params = { bonsu = 6 } })
    sim:close()
    fork:close()
  end)
end)

describe("going back from snapshots in memory", function()
  local expect_cost = Recent.expect_cost
  -- A snapshot after every run, whatever the clock says.
  setup(function()
    function Recent:expect_cost() self.wait = 0 end
  end)
  teardown(function() Recent.expect_cost = expect_cost end)

  local function run_by_ones(sim, last)
    for time = math.floor(sim:now()) + 1, last do
      sim:run(time)
    end
    return sim
  end

  for engine, threads in pairs { sequential = 1, auto = 2, timewarp = 2 } do
    it("runs only what follows the nearest, under " .. engine, function()
      local files, folder = support.files()
      local options = merge(files, { engine = engine, threads = threads })
      local sim = run_by_ones(mw.simulation(MODEL, options), 40)
      for _, time in ipairs { 38.5, 24.5, 15 } do
        local result = sim:rewind(time):result()
        assert.are.equal(at(time), text(result))
        assert.is_true(result.stats.processed - result.stats.rolled_back < result.events / 4)
      end
      local events = sim:result().events
      assert.are.equal(events - 30, sim:back(30):result().events)
      local expected, expected_files = support.expected(MODEL)
      assert.are.equal(expected, text(sim:rewind(7.5):run():result()))
      sim:close()
      assert.are.same(expected_files, support.contents(folder))
    end)
  end

  it("keeps sends, sets and reloads, and forgets those that were undone", function()
    local function play(advance)
      local model = shell.write("depot.lua", shell.read(MODEL))
      local sim = mw.simulation(model, QUIET)
      advance(sim, 5):set(1, { seen = 100 }):send(5, 9, "weigh", 1, 2)
      support.edit(model, "self.size * 2", "self.size * 7")
      return advance(advance(sim, 8):reload(), 12)
    end
    local sim, plain = play(run_by_ones), play(function(sim, time) return sim:run(time) end)
    run_by_ones(sim:set(2, { seen = -50 }), 20):rewind(11.5)
    local fork = run_by_ones(sim, 18):fork()
    assert.are.equal(0, fork:result().stats.processed)
    assert.are.equal(text(plain:run(25):result()), text(fork:run(25):result()))
    for _, each in ipairs { sim, plain, fork } do
      each:close()
    end
  end)

  it("runs all again if an output file has gone", function()
    local files, folder = support.files()
    local sim = run_by_ones(mw.simulation(MODEL, files), 10)
    os.remove(files.log)
    sim:rewind(9):run():result()
    sim:close()
    assert.are.same(select(2, support.expected(MODEL)), support.contents(folder))
  end)

  it("runs all again if handlers change an upvalue", function()
    local count = 0
    local function tick(lp, state)
      count = count + 1
      state.count = count
      lp:after(1, "tick")
    end
    local sim =
      run_by_ones(mw.simulation(answers.model(1, { init = tick, on = { tick = tick } })), 9)
    assert.are.equal(10, sim:rewind(5):run(9):state(1).count)
    sim:close()
  end)

  it("keeps a bounded number, closer together the newer they are", function()
    local recent = Recent.new { threads = 1, memory_limit = 4000 }
    for events = 1, 1000 do
      local descriptors = { close = function() end }
      recent:add { clock = { events = events }, size = 50, holders = 1, descriptors = descriptors }
    end
    assert.are.equal(20, #recent)
    for i = 2, #recent do
      local gap = recent[i].clock.events - recent[i - 1].clock.events
      assert.is_true(gap <= 2 * (1001 - recent[i].clock.events), gap)
    end
  end)
end)
