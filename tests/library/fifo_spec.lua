local answers = require "tests.support.answers"
local check = require "tests.bundled.check"
local mw = require "moonwarp"

describe("mw.fifo", function()
  it("behaves like a list that is taken from the front", function()
    math.randomseed(1)
    local fifo, list = mw.fifo(), {}
    for i = 1, 3000 do
      if math.random() < 0.48 then
        local value = i % 7 ~= 0 and i
        fifo:push(value)
        table.insert(list, value)
      else
        assert.are.equal(table.remove(list, 1), fifo:pop())
      end
      assert(fifo:size() == #list and fifo:peek() == list[1] and fifo:peek(3) == list[3])
    end
  end)

  it("refuses misuse", function()
    local fifo = mw.fifo()
    check.refuses("not nil", fifo.push, fifo, nil)
    check.refuses("with a colon", fifo.push, 1)
    check.refuses("takes no arguments", mw.fifo, { 1, 2 })
  end)

  it(
    "survives rollback in a state, whether made in setup or in a handler, and in a payload",
    function()
      for _, template in ipairs { { kept = mw.fifo() }, {} } do
        local model = answers.model(6, {
          state = template,
          init = function(lp) lp:send(lp.id, 1, "pass", mw.fifo()) end,
          on = {
            pass = function(lp, state, carried)
              state.kept = state.kept or mw.fifo()
              state.kept:push(lp.now)
              carried:push(lp.id)
              if lp:random() < 0.45 then
                print(state.kept:pop(), carried:pop(), state.kept:size())
              end
              lp:send(lp:random(6), lp:exponential(1), "pass", carried)
            end,
          },
        })
        check.one_answer(model, { end_time = 100 })
      end
    end
  )

  it("is a FIFO in a copy of a state", function()
    local model = answers.model(2, {
      state = { line = mw.fifo() },
      init = function(lp, state) state.line:push(lp.id) end,
      on = {},
    })
    local sim = mw.simulation(model)
    local line = sim:state(2).line
    sim:close()
    assert.are.same({ 1, 2 }, { line:size(), line:pop() })
  end)
end)
