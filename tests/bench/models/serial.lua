-- Two models with no parallelism: one token on a ring, and nine events in ten sent to one hub.
local mw = require "moonwarp"

return mw.model {
  params = { shape = mw.param { default = "ring", choices = { "ring", "hub" } }, lps = 1024 },
  end_time = 5e6,
  setup = function(world, p)
    local is_ring = p.shape == "ring"
    world:add("node", p.lps, {
      state = mw.struct { handled = "double" },
      init = function(lp)
        if not is_ring or lp.id == 1 then lp:send(lp.id, 0, "hop") end
      end,
      on = {
        hop = function(lp, state)
          state.handled = state.handled + 1
          if is_ring then
            lp:send(lp.id % p.lps + 1, 1, "hop")
          else
            lp:send(lp:random() < 0.9 and 1 or lp:random(p.lps), lp:exponential(p.lps), "hop")
          end
        end,
      },
    })
  end,
}
