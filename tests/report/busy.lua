-- A model with all that a page shows: every kind of metric, streams, and both kinds of state.
local mw = require "moonwarp"

return mw.model {
  params = { stop = math.huge, last = math.huge, never = false },
  end_time = 60,
  setup = function(world, p)
    local function hop(lp, state)
      state.seen = state.seen + 1
      lp:count("hops", 0.1)
      lp:observe("draw", lp:normal(lp.now, 1))
      lp:level("seen", state.seen % 7)
      lp:emit("hops", { seen = state.seen })
      if lp.now > p.stop then lp:stop() end
      if lp.now < p.last then lp:send(lp:random_neighbor(), lp:exponential(1), "hop") end
    end
    local function init(lp)
      lp:count "started"
      lp:send(lp.id, lp:exponential(1), "hop")
      if p.never then lp:send(lp.id, math.huge, "hop") end
    end
    world:add("flat", mw.topology.torus(6, 5), {
      state = mw.struct { seen = "int32" },
      init = init,
      on = { hop = hop },
      show = function(lp, state)
        state.seen = state.seen + lp:random(5)
        return state.seen
      end,
      finish = function(lp, state) lp:emit("last", { seen = state.seen }) end,
    })
    world:add("plain", mw.topology.watts_strogatz(20, 4, 0.2), {
      state = { seen = 0 },
      init = init,
      on = { hop = hop },
      show = function(_, state)
        state.seen = state.seen + 1
        return state.seen % 3 == 0 and "third" or state.seen % 3 == 1 and state.seen or nil
      end,
    })
  end,
}
