-- The headline workload, as a user would write it. It matches the PHOLD of ROSS and ROOT-Sim with
-- a quarter of events sent to a uniformly chosen LP and delays of 0.1 + exponential(0.9).
local mw = require "moonwarp"

return mw.model {
  name = "headline",
  params = { lps = 1024, events = 16, state = "struct", work = 0 },
  end_time = 625,
  setup = function(world, p)
    world:add("node", p.lps, {
      state = p.state == "struct" and mw.struct { handled = "double", load = "double" }
        or { handled = 0, load = 0 },
      init = function(lp)
        for _ = 1, p.events do
          lp:send(lp.id, 0.1 + lp:exponential(0.9), "hop")
        end
      end,
      on = {
        hop = function(lp, state)
          state.handled = state.handled + 1
          for _ = 1, p.work do
            state.load = math.cos(state.load)
          end
          local to = lp:random() < 0.25 and lp:random(1, p.lps) or lp.id
          lp:send(to, 0.1 + lp:exponential(0.9), "hop")
        end,
      },
      finish = function(lp, state) lp:count("handled", state.handled) end,
    })
  end,
}
