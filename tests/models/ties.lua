-- Whole-number times and zero delays: each LP's checksum depends on the exact order of its events.
local mw = require "moonwarp"

return mw.model {
  name = "ties",
  params = { lps = 64 },
  end_time = 2000,
  setup = function(world, p)
    world:add("node", p.lps, {
      state = mw.struct { sum = "double" },
      init = function(lp)
        for i = 0, 3 do
          lp:send(lp.id, i % 2, "hop", lp.id * 4 + i)
        end
      end,
      on = {
        hop = function(lp, state, token)
          state.sum = (state.sum * 31 + token + lp.now) % 1000003
          lp:send(state.sum % p.lps + 1, state.sum % 3, "hop", (token + state.sum) % 9973)
        end,
      },
      finish = function(lp, state) lp:count("checksum", state.sum * lp.id) end,
    })
  end,
}
