-- Three models, written here and in SimPy and given the same variates, must do the same at the same
-- times.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local variates, texts = {}, {}
math.randomseed(1)
for i = 1, 3000 do
  variates[i] = -math.log(1 - math.random())
  texts[i] = ("%.17g\n"):format(variates[i])
end

local function draw(state, mean)
  state.drawn = (state.drawn or 0) + 1
  return variates[state.drawn] * mean
end

local function say(lp, ...) print(("%.17g %s"):format(lp.now, table.concat({ ... }, " "))) end

local models = {}

function models.bank(lp, state)
  local tellers = mw.resource(lp, "teller", 2)
  local function customer(_, i)
    if not tellers:acquire(lp, { timeout = draw(state, 5) }) then return say(lp, i, "left") end
    lp:wait(draw(state, 4))
    tellers:release(lp)
    say(lp, i, "served")
  end
  for i = 1, 500 do
    lp:wait(draw(state, 2))
    lp:spawn(customer, i)
  end
end

function models.shop(lp, state)
  local mechanics = mw.resource(lp, "mechanic", 2)
  local function job(_, i, left)
    while left do
      mechanics:acquire(lp, { priority = i % 3, preempt = true })
      local due = lp.now + left
      left = not lp:wait(left) and due - lp.now
      if left then say(lp, i, "preempted") end
    end
    mechanics:release(lp)
    say(lp, i, "done")
  end
  for i = 1, 500 do
    lp:wait(draw(state, 2))
    lp:spawn(job, i, draw(state, 3))
  end
end

function models.depot(lp, state)
  local orders, tank = mw.store(lp, "orders", 3), mw.container(lp, "tank", 100, 50)
  local function pump(_, name)
    while true do
      local i, litres = unpack(orders:get(lp))
      tank:get(lp, litres)
      lp:wait(litres / 4)
      say(lp, i, name)
    end
  end
  lp:spawn(pump, "a")
  lp:spawn(pump, "b")
  lp:spawn(function()
    for _ = 1, 120 do
      lp:wait(draw(state, 9))
      tank:put(lp, 45)
      say(lp, "delivery")
    end
  end)
  for i = 1, 500 do
    local gap, litres = draw(state, 2), math.min(draw(state, 10), 50)
    lp:wait(gap)
    orders:put(lp, { i, litres })
  end
end

describe("SimPy", function()
  local path = shell.write("variates", table.concat(texts))
  for name, process in pairs(models) do
    it("agrees on the " .. name, function()
      local command = "/usr/bin/python3 tests/process/simpy_models.py %s %s"
      local theirs = shell.run(command:format(name, path))
      assert.are.equal(0, theirs.status, theirs.err)
      assert.is_true(#theirs.out > 10000)
      assert.are.equal(theirs.out, answers.of(answers.model(1, { process = process })).printed)
    end)
  end
end)
