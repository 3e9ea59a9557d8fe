-- A handler that changes something outside its LP's state is named, by a parallel run and by
-- `check`.
local shell = require "tests.support.shell"

local function model_file(top, handler, init)
  local folder = shell.scratch "model"
  shell.run("mkdir " .. shell.quote(folder))
  shell.write_to(folder .. "/ledger.lua", "return { total = 0 }")
  shell.write_to(
    folder .. "/m.lua",
    ([[
    local mw = require "moonwarp"
    return mw.model { end_time = 100, setup = function(world)
      %s
      world:add("node", 6, {
        init = function(lp, state) %s lp:after(1, "act") end,
        on = { act = function(lp, state) lp:after(1, "act") if lp.now > 50 then %s end end },
      })
    end }]]):format(top, init or "", handler)
  )
  return folder .. "/m.lua"
end

local function moonwarp(command, path, more)
  return shell.run(("%s %s %s %s"):format(shell.moonwarp, command, shell.quote(path), more or ""))
end

local COUNTER = { "local births = 0", "births = births + 1 lp:observe('serial', births)" }

describe("a parallel run", function()
  for name, case in pairs {
    ["the upvalue 'births' in .*/m.lua"] = COUNTER,
    ["seen%[%d%] in .*/m.lua"] = { "local seen = {}", "seen[lp.id] = true" },
    ['require%("ledger"%).total in .*/ledger.lua'] = {
      "local ledger = require 'ledger'",
      "ledger.total = ledger.total + 1",
    },
    ["big in .*/m.lua"] = { "local big = {} for i = 1, 50000 do big[i] = i end", "big[777] = 0" },
  } do
    it("names " .. name, function()
      local path = model_file(unpack(case))
      local run = moonwarp("run", path, "--threads 2")
      assert.matches("^moonwarp: init or a handler changed " .. name, run.err)
      assert.are.equal(0, run.status)
      assert.are.equal("", moonwarp("run", path).err)
    end)
  end

  it("says nothing of a table from setup that one LP's state holds", function()
    local path = model_file(
      "local own = { {}, {}, {}, {}, {}, {} }",
      "state.own.n = lp.now",
      "state.own = own[lp.id]"
    )
    for _, more in ipairs { "--chaos 1", "--scheduler shared" } do
      assert.are.equal("", moonwarp("run", path, "--threads 2 " .. more).err)
    end
  end)
end)

describe("the check", function()
  it("fails a change that comes after the events that it compares", function()
    local check = moonwarp("check", model_file(unpack(COUNTER)), "--events 30")
    assert.matches("Handlers change the upvalue 'births'", check.out)
    assert.are.equal(1, check.status)
  end)

  it("passes a late cache, and says how much it compared", function()
    local path = model_file(
      "local roots = {}",
      "roots[lp.now] = roots[lp.now] or math.sqrt(lp.now) lp:count('sum', roots[lp.now])"
    )
    local check = moonwarp("check", path, "--events 30")
    assert.matches("ok +one worker and 3, for 600 events.*covered 5%% of them", check.out)
    assert.are.equal(0, check.status)
  end)

  it("ends a slow model's trials by their work, at a round number of events", function()
    local path = model_file("", "for i = 1, 3e6 do state.x = i end")
    assert.matches("the first 400 events", moonwarp("check", path, "--end-time 70").out)
  end)

  for advice, handler in pairs {
    ["uses the result of lp:send"] = "state.timer = lp:send(lp.id, 500, 'act')",
    ["a table that is in its state"] = "state.job = {} lp:after(500, 'act', { state.job })",
    ["sends a table from setup"] = "lp:send(1, 500, 'act', { class = URGENT })",
  } do
    it("advises on a line that " .. advice, function()
      local check = moonwarp("check", model_file("local URGENT = {}", handler))
      assert.matches("m.lua:6: [^\n]*" .. advice, check.out)
      assert.are.equal(0, check.status)
    end)
  end

  it("has no advice on plain sends", function()
    local path = model_file(
      "",
      "state.job = {} lp:send(7 - lp.id, 500, 'act', state.job) state.t = lp:after(500, 'act', {})"
    )
    assert.is_nil(moonwarp("check", path).out:find "may not do")
  end)
end)

describe("a state from step or watch", function()
  it("keeps its methods", function()
    local path = model_file("", "state.line:push(1)", "state.line = mw.fifo()")
    local sim = require("moonwarp").simulation(path)
    local event = sim:watch(function(_, state) return state.line:size() == 3 end)
    assert.are.same({ 53, 3 }, { event.time, sim:step()[1].state.line:size() })
    sim:close()
  end)
end)
