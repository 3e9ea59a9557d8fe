-- How few agents keep the 95th percentile of a caller's wait under two minutes? Times are in
-- minutes. Erlang's formula gives 5.23 for 11 agents, 2.20 for 12 and 1.16 for 13.
local mw = require "moonwarp"

local centre = mw.model {
  name = "call centre",
  params = { agents = 12, calls = 5, talk = 2 },
  setup = function(world, p)
    world:add("centre", 1, {
      init = function(lp, state)
        state.agents = mw.resource(lp, "agent", p.agents)
        lp:after(0, "call")
      end,
      on = {
        call = function(lp, state)
          state.agents:request(lp, "answer")
          lp:after(lp:stream("arrivals"):exponential(1 / p.calls), "call")
        end,
        answer = function(lp) lp:after(lp:stream("talk"):exponential(p.talk), "hang_up") end,
        hang_up = function(lp, state) state.agents:release(lp) end,
      },
    })
  end,
}

return mw.experiment {
  name = "Staffing a call centre",
  model = centre,
  options = { end_time = 5000 },
  warmup = 200,
  vary = { agents = { min = 8, max = 15, integer = true } },
  where = function(point) return point.agents > point.calls * point.talk end,
  precision = { measure = "agent_wait.p95", relative = 0.05 },
  minimize = "agents",
  subject_to = { ["agent_wait.p95"] = { max = 2 } },
  measures = { "agent_wait.p95" },
  quick = { options = { end_time = 400 }, precision = false, replications = 2 },
}
