-- PHOLD: a fixed number of events hop between LPs.
local mw = require "moonwarp"

return mw.model {
  name = "phold",
  help = "the standard synthetic benchmark: events hop between LPs for ever",
  params = {
    lps = mw.param { default = 1024, min = 0, integer = true, help = "logical processes" },
    events = mw.param { default = 16, min = 0, integer = true, help = "events an LP starts with" },
    remote = mw.param { default = 0.25, min = 0, max = 1, help = "share sent to a random LP" },
  },
  end_time = 100,
  setup = function(world, p)
    world:add("node", p.lps, {
      state = { handled = 0 },
      init = function(lp)
        for _ = 1, p.events do
          lp:send(lp.id, lp:exponential(1), "hop")
        end
      end,
      on = {
        hop = function(lp, state)
          state.handled = state.handled + 1
          local to = lp:random() < p.remote and lp:random(1, p.lps) or lp.id
          lp:send(to, lp:exponential(1), "hop")
        end,
      },
      finish = function(lp, state) lp:count("handled", state.handled) end,
    })
  end,
}
