-- Taking up an edited model, also after a handler's error.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local support = require "tests.simulation.support"

local each, problem, write = support.in_each_engine, support.problem, shell.write_to

local SOURCE = [[
local mw = require "moonwarp"
local rules = require "RULES"
local IDLE = {}
local Tally = {}
Tally.__index = Tally
function Tally:add() self.total = self.total + STEP end
return mw.model {
  end_time = 100,
  setup = function(world)
    world:add("node", COUNT, {
      state = { bonus = 0, FIELDS },
      init = function(lp, state)
        state.tally, state.mode = setmetatable({ total = 0 }, Tally), IDLE
        lp:send(lp.id, 1, "tick", setmetatable({ total = 0 }, Tally))
      end,
      on = {
        tick = function(lp, state, carried)
          assert(state.mode == IDLE and getmetatable(carried) == Tally)
          state.tally:add()
          state.bonus = state.bonus + rules.bonus
          EXTRA
          lp:send(lp.id % COUNT + 1, 1, "tick", carried)
        end,
        HANDLERS
      },
    })
  end,
}]]

local count = 0

-- A model's file with a module beside it, and a function that edits them.
local function project(first)
  count = count + 1
  local path, rules = shell.scratch "model.lua", "rules" .. count
  local function edit(words)
    words = answers.merge(
      { RULES = rules, STEP = 1, COUNT = 3, FIELDS = "", EXTRA = "", HANDLERS = "" },
      words
    )
    write(path, (SOURCE:gsub("%u%u+", words)))
    write(path:match "^.*/" .. rules .. ".lua", "return { bonus = " .. (words.bonus or 1) .. " }")
  end
  edit(first)
  return path, edit
end

local function totals(sim) return { sim:state(2).tally.total, sim:state(2).bonus } end

describe("reload", function()
  each(it, "takes up handlers, methods and modules, as a part of the history", function(open)
    local path, edit = project()
    local sim = open(path):run(10)
    edit { STEP = 100, bonus = 1000 }
    assert.same({ 510, 5010 }, totals(sim:reload():run(15)))
    edit { STEP = "error('never loaded')", bonus = 7 }
    assert.same({ 210, 2010 }, totals(sim:rewind(12)))
    assert.same({ 15, 15 }, totals(sim:rewind(5):run(15)))
  end)

  each(it, "of the same text changes no result", function(open)
    for _, path in ipairs { (project()), "tests/models/tables.lua", "tests/models/hazards.lua" } do
      local sim = open(path, { end_time = 30 }):run(10):reload():run(20):reload():run()
      assert.equal(answers.text(mw.run(path, { end_time = 30 })), answers.text(sim:result()))
    end
  end)

  each(it, "may add events and fields, and remove events", function(open)
    local path, edit = project()
    local sim = open(path):run(3)
    edit {
      FIELDS = "heard = { 0 }",
      EXTRA = "lp:send(2, 0.5, 'echo')",
      HANDLERS = "echo = function(_, state) state.heard[1] = state.heard[1] + 1 end",
    }
    assert.same({ { 6 }, { 0 } }, { sim:reload():run(6):state(2).heard, sim:state(1).heard })
    edit()
    assert.matches(
      "a reload removed this event's handler.*time 6.5",
      problem(sim.run, sim:reload())
    )
  end)

  each(it, "that fails leaves the simulation as it was", function(open)
    local path, edit = project()
    local sim = open(path):run(3)
    edit { EXTRA = "end end" }
    assert.matches("model.lua:%d+:", problem(sim.reload, sim))
    edit { COUNT = 4, bonus = 9 }
    assert.matches("were 3 node, and would now be 4 node", problem(sim.reload, sim))
    edit { FIELDS = "x = error('in setup')" }
    assert.matches("model.lua:11: in setup", problem(sim.reload, sim))
    assert.same({ 8, 8 }, totals(sim:run(8)))
  end)
end)

describe("after a handler's error", function()
  each(it, "the simulation is just before the event, and goes on once it is mended", function(open)
    local path, edit = project { EXTRA = "if lp.id == 2 and lp.now == 7 then error 'broken' end" }
    local sim = open(path)
    assert.matches(
      "model.lua:21: broken %(node LP 2, time 7, event 'tick'%)",
      problem(sim.run, sim)
    )
    local waiting = sim:pending()[1]
    assert.same({ 7, 7, 2 }, { sim:now(), waiting.time, waiting.lp })
    assert.same({ 6, 6 }, totals(sim))
    assert.matches("broken", problem(sim.step, sim))
    edit()
    assert.equal(answers.text(mw.run(path)), answers.text(sim:reload():run():result()))
  end)

  each(it, "in finish, the simulation is where it was", function(open)
    local sim = open(answers.model(2, {
      state = { x = 1 },
      on = {},
      finish = function(_, state) assert(state.x == 2, "not yet") end,
    }))
    assert.matches("not yet", problem(sim.result, sim))
    assert.equal(0, sim:set(1, { x = 2 }):set(2, { x = 2 }):result().events)
  end)
end)
