-- One server and a line in front of it, with exponential gaps and service times. Theory gives a
-- mean time in the system of 1 / (service_rate - arrival_rate).
local mw = require "moonwarp"

return mw.model {
  name = "mm1",
  help = "a single-server queue with Poisson arrivals and exponential service",
  params = {
    arrival_rate = mw.param { default = 0.9, min = 1e-9, help = "customers a unit of time" },
    service_rate = mw.param { default = 1, min = 1e-9, help = "customers a unit of busy time" },
  },
  end_time = 1e6,
  setup = function(world, p)
    local gap, service = 1 / p.arrival_rate, 1 / p.service_rate
    world:add("server", 1, {
      -- `free_at` is when the server will have dealt with everyone who has arrived.
      state = mw.struct { free_at = "double" },
      init = function(lp) lp:send(lp.id, lp:exponential(gap), "arrive") end,
      on = {
        arrive = function(lp, state)
          state.free_at = math.max(state.free_at, lp.now) + lp:exponential(service)
          lp:send(lp.id, state.free_at - lp.now, "depart", lp.now)
          lp:send(lp.id, lp:exponential(gap), "arrive")
        end,
        depart = function(lp, _, arrived) lp:observe("time_in_system", lp.now - arrived) end,
      },
    })
  end,
}
