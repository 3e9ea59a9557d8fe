-- Mistakes in a model or on the command line give their line, their cause and an exit status.
local shell = require "tests.support.shell"

-- The statement is on line 7 of the model.
local function model_with(statement)
  return shell.write("model.lua", [[
local mw = require "moonwarp"
existing = 1
return mw.model { end_time = 9, setup = function(world)
  world:add("node", 4, { state = mw.struct { n = "int32", x = "double", slots = "double[8]" },
    init = function(lp) lp:send(lp.id, 1, "go") end,
    on = { go = function(lp, state)
      ]] .. statement .. [[

    end } })
  world:add("other", 1, { on = { elsewhere = function() return existing end } })
end }
]])
end

describe("a fault in a handler", function()
  for _, case in ipairs {
    { 'lp:send(0, 1, "go")', "LP id from 1 to 5, not 0" },
    { 'lp:send(6, 1, "go")', "LP id from 1 to 5, not 6" },
    { 'lp:send(1.5, 1, "go")', "not 1.5" },
    { 'lp:send(nil, 1, "go")', "not nil" },
    { 'lp:send(2^32 + 1, 1, "go")', "not 4294967297" },
    { 'lp:send("1", 1, "go")', "not '1'" },
    { 'lp:send(1, -1, "go")', "delay must be a number of at least 0, not -1" },
    { 'lp:send(1, 0/0, "go")', "delay must be a number" },
    { 'lp:after(nil, "go")', "lp:after: the delay" },
    { 'lp:send(1, 1, "og")', "no handler for the event 'og'; did you mean 'go'?" },
    { 'lp:send(1, 1, "elsewhere")', "node (LP 1) has no handler for the event 'elsewhere'" },
    { 'lp.send(1, 1, "go")', "use lp:send(...), with a colon" },
    { "lp.exponential(1)", "use lp:exponential(...), with a colon" },
    { 'lp:sned(1, 1, "go")', "did you mean 'send'?" },
    {
      'lp:send(1, 1, "go", { job = { coroutine.create(print) } })',
      "value 1.job[1] is a coroutine",
    },
    { 'lp:send(1, 1, "go", function() end)', "a function made after setup" },
    { "lp:exponential(-1)", "lp:exponential(-1) needs" },
    { "lp:random(3, 2)", "random(3, 2) needs" },
    { "lp:weighted { 0, 0 }", "not all 0" },
    { 'lp:observe("x")', "must be a number, not nil" },
    { "lp:degree()", "with a count, not a topology" },
    { 'lp:emit("../up", {})', "a stream's name" },
    { "lp.now = 3", "constant location" },
    { "lp.mine = 3", "keep it in the state" },
    { "state.slots[0] = 1", "state.slots has indices from 1 to 8, not 0" },
    { "print(state.slots[9])", "state.slots has indices from 1 to 8, not 9" },
    { "state.n = 2^31", "state.n is an int32" },
    { "state.n = 0.5", "not 0.5" },
    { "state.slot = 1", "did you mean 'slots'?" },
    { "state.x = nil", "cannot convert 'nil' to 'double'" },
    { 'return lp:send(0, 1, "go")', "not 0" },
    { 'return lp:send(0, 1, "go", unpack {})', "not 0" },
    { "fresh = 1", "cannot assign the global 'fresh'" },
    { "existing = 2", "cannot assign the global 'existing'" },
    { "for _ in pairs { [{}] = 1, [{}] = 2 } do end", "no repeatable order" },
    { "local function f() return 1 + f() end f()", "stack overflow" },
    { "coroutine.yield()", "attempt to yield" },
    { "error {}", "raised with a table" },
    { 'error("plain", 0)', "plain" },
  } do
    it(case[1], function()
      local path = model_with(case[1])
      local sequential = shell.command { "run", path }
      assert.are.equal(1, sequential.status)
      assert.matches("moonwarp: " .. path .. ":7: ", sequential.err, 1, true)
      assert.matches(case[2], sequential.err, 1, true)
      assert.matches("(node LP 1, time 1, event 'go')\n", sequential.err, 1, true)
      assert.are.same(sequential, shell.command { "run", path, "--threads", "2" })
    end)
  end

  it("names the handler's first line if it has several tail calls", function()
    local path = model_with 'if lp.id > 1 then return lp:stop() end return lp:send(0, 1, "go")'
    assert.matches(path .. ":6: lp:send", shell.command({ "run", path }).err, 1, true)
  end)

  it("diagnoses an endless chain without delay", function()
    local run = shell.command { "run", model_with 'if lp.id == 2 then lp:send(2, 0, "go") end' }
    assert.are.equal(1, run.status)
    assert.matches("time is stuck: 'go' to node LP 2", run.err, 1, true)
  end)
end)

describe("a fault in a model's file", function()
  local function setup(body)
    return "return require('moonwarp').model { setup = function(world)\n" .. body .. "\nend }"
  end
  for _, case in ipairs {
    { "\nlocal x = = 1", ":2: unexpected symbol" },
    { "\nerror 'early'", ":2: early" },
    { "return {}", " must end with `return mw.model" },
    { "\nreturn require('moonwarp').model { stup = 1 }", ":2: mw.model has no field 'stup'" },
    { "\nrequire('moonwarp').struct { a = 'dubble' }", ":2: mw.struct: field 'a' has the unknown" },
    { setup "world:add('a', -1, { on = {} })", ":2: world:add: the count" },
    { setup "world:add('a', 3e9, { on = {} })", ":2: world:add: a model can have at most" },
    { setup "world:add('a', 1, {})", ":2: world:add: a needs `on`" },
    { setup "world:add('a', 1, { on = {}, innit = print })", ":2: world:add has no field 'innit'" },
    { setup "world.add('a', 1, { on = {} })", ":2: use world:add" },
    {
      setup "world:add('a', 1, { on = {}, finish = function(lp) lp:stop() end })",
      ":2: finish cannot",
    },
    { "local file = io.tmpfile()\n" .. setup "print(file)", ": 'file' is a userdata" },
  } do
    it(case[2], function()
      local path = shell.write("model.lua", case[1])
      local run = shell.command { "run", path }
      assert.are.equal(1, run.status)
      assert.matches(path .. case[2], run.err, 1, true)
    end)
  end
end)

describe("wrong usage", function()
  for _, case in ipairs {
    { "run mm1 --thread 2", "--threads" },
    { "run mm1 --threads two", "threads must be a whole number from 1 to 1024, not 'two'" },
    { "run mm1 --threads 0", "not 0" },
    { "run mm1 --seed 1.5", "seed must be a whole number" },
    { "run mm1 --end-time nan", "end_time must be a number of at least 0" },
    { "run mm1 --queue haep", "did you mean 'heap'?" },
    { "run mm1 --queue-option colour=red", "colour" },
    { "run mm1 --engine sequential --threads 2", "needs Time Warp" },
    { "run mm1 --engine sequential --window 1", "option window needs Time Warp" },
    { "run mm1 --preset big", "no preset 'big'" },
    { "run mm1 arival_rate=1", "did you mean 'arrival_rate'?" },
    { "run mm1 arrival_rate=fast", "arrival_rate must be a number" },
    { "run mm1 seed=3", "that is a run option" },
    { "run mm1 0.5", "name=value" },
    { "run mm2", "did you mean 'mm1'?" },
    { "run missing.lua", "missing.lua" },
    { "run", "model" },
    { "rnu mm1", "run" },
    { "list queeus", "did you mean 'queues'?" },
    { "", "command" },
  } do
    it(case[1], function()
      local run = shell.run(shell.line {} .. " " .. case[1])
      assert.are.equal(2, run.status)
      assert.are.equal("", run.out)
      assert.matches(case[2], run.err, 1, true)
    end)
  end
end)
