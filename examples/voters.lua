-- Voters on a torus talk their neighbours round. Run it with:
-- moonwarp run examples/voters.lua --threads 2
local mw = require "moonwarp"

return mw.model {
  params = { side = mw.param { default = 100, min = 1, integer = true, help = "voters in a row" } },
  end_time = 200,
  setup = function(world, p)
    world:add("voter", mw.topology.torus(p.side, p.side), {
      state = mw.struct { party = "int32" },
      init = function(lp, state)
        state.party = lp:random(2)
        lp:send(lp.id, lp:exponential(1), "speak")
      end,
      on = {
        speak = function(lp, state)
          lp:send(lp:random_neighbor(), 0.1, "hear", state.party)
          lp:send(lp.id, lp:exponential(1), "speak")
        end,
        hear = function(lp, state, party)
          if party ~= state.party then lp:count "conversions" end
          state.party = party
        end,
      },
      finish = function(lp, state) lp:emit("votes", { party = state.party }) end,
    })
  end,
}
