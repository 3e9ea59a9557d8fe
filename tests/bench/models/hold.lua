-- A steady population of events with delays of a chosen kind, to load the queue and little else.
local mw = require "moonwarp"

local delays = {
  exponential = function(lp) return lp:exponential(1) end,
  equal = function() return 1 end,
  -- Most delays are tiny, as they must be for the tiny ones to matter at all.
  wide = function(lp) return 10 ^ lp:uniform(-9, lp:random() < 0.9 and 0 or 5) end,
}

return mw.model {
  params = { pending = 1000, handled = 1e6, delay = "exponential" },
  setup = function(world, p)
    local lps, delay = math.min(p.pending, 1000), delays[p.delay]
    world:add("node", lps, {
      state = mw.struct { handled = "double" },
      init = function(lp)
        for _ = 1, p.pending / lps do
          lp:send(lp.id, delay(lp), "hop")
        end
      end,
      on = {
        hop = function(lp, state)
          state.handled = state.handled + 1
          if state.handled >= p.handled / lps then lp:stop() end
          lp:send(lp:random(lps), delay(lp), "hop")
        end,
      },
    })
  end,
}
