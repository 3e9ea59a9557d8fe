-- Customers wait for a bank's tellers. Run it with: moonwarp run examples/bank.lua tellers=4
local mw = require "moonwarp"

return mw.model {
  params = {
    tellers = mw.param { default = 3, min = 1, integer = true, help = "counters that are open" },
    gap = 2, -- mean minutes between customers
    service = 5, -- mean minutes at the counter
  },
  end_time = 100000,
  setup = function(world, p)
    world:add("bank", 1, {
      init = function(lp, state)
        state.tellers = mw.resource(lp, "teller", p.tellers)
        lp:after(lp:exponential(p.gap), "arrive")
      end,
      on = {
        arrive = function(lp, state)
          state.tellers:request(lp, "serve", lp.now)
          lp:after(lp:exponential(p.gap), "arrive")
        end,
        serve = function(lp, _, arrived) lp:after(lp:exponential(p.service), "leave", arrived) end,
        leave = function(lp, state, arrived)
          state.tellers:release(lp)
          lp:observe("visit", lp.now - arrived)
        end,
      },
    })
  end,
}
