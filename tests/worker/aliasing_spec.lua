local answers = require "tests.support.answers"
local mw = require "moonwarp"

local ROLLING = { threads = 2, chaos = 9, checkpoint_period = 1 }

-- Each LP counts in a node that setup made for it. `link` gives what else the node holds.
local function counting(link)
  return mw.model {
    end_time = 50,
    setup = function(world)
      local nodes, shared = { {}, {}, {}, {} }, { step = 2 }
      for i, node in ipairs(nodes) do
        node.count, node.link = 0, link(nodes[i % 4 + 1], shared)
      end
      world:add("node", 4, {
        init = function(lp, state)
          state.node, shared.made = nodes[lp.id], { "in init" }
          lp:send(lp.id, 0, "go")
        end,
        on = {
          go = function(lp, state)
            state.node.count = state.node.count + 1
            lp:count("sum", state.node.count)
            lp:send(lp:random(4), lp:random(), "go")
          end,
        },
      })
    end,
  }
end

describe("a table of setup's in the states of two LPs", function()
  it("is an error on every engine if it changes", function()
    local model = counting(function(neighbour) return neighbour end)
    for _, options in ipairs { {}, ROLLING } do
      assert.matches(
        "state.node is a table that has changed and is also in the state of LP 1",
        answers.of(model, options).error,
        1,
        true
      )
    end
  end)

  it("gives one answer if it does not", function()
    local model = counting(function(_, shared) return shared end)
    local expected = answers.of(model)
    assert.is_nil(expected.error)
    assert.are.same(expected, (answers.of(model, ROLLING)))
  end)
end)
