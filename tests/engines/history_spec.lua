-- What a commit must get right although it does not read every record.
local mw = require "moonwarp"

-- Tokens die out at different times, and leave timers that have been cancelled.
local fading = mw.model {
  name = "fading",
  end_time = 1e9,
  setup = function(world)
    world:add("node", 16, {
      state = mw.struct { last = "double" },
      init = function(lp) lp:send(lp.id, lp:exponential(1), "hop", 200 + lp.id) end,
      on = {
        hop = function(lp, state, left)
          state.last = lp.now
          lp:count "hops"
          lp:observe("left", left)
          lp:cancel(lp:after(lp:exponential(2), "hop", 0))
          if left > 0 then lp:send(lp:random(16), lp:exponential(1), "hop", left - 1) end
        end,
      },
      finish = function(lp, state) lp:observe("last", state.last) end,
    })
  end,
}

describe("a run that drains", function()
  it("ends at its last handled event, with every sample counted once", function()
    local hops, sum = 0, 0
    for left = 201, 216 do
      hops, sum = hops + left + 1, sum + left * (left + 1) / 2
    end
    for seed = 1, 40 do
      local chaos = seed % 4 > 0 and seed or nil
      local options = { engine = "timewarp", threads = 1 + seed % 3, seed = seed, chaos = chaos }
      local result = mw.run(fading, options)
      assert.are.equal("drained", result.reason)
      assert.are.equal(result.metrics.last.max, result.time)
      assert.are.equal(hops, result.metrics.hops)
      assert.are.equal(hops, result.metrics.left.n)
      assert.are.equal(sum / hops, result.metrics.left.mean)
    end
  end)
end)
