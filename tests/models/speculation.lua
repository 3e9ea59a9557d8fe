-- The watcher races ahead of the slow feeder. Its assertion and its early stop are reached only by
-- speculation, so neither may end the run, and each line is printed once.
local mw = require "moonwarp"

return mw.model {
  name = "speculation",
  params = { rounds = 500 },
  end_time = 1e6,
  setup = function(world, p)
    local watcher = world:add("watcher", 1, {
      state = { fed = 0 },
      init = function(lp) lp:send(lp.id, 1, "inspect") end,
      on = {
        food = function(_, state) state.fed = state.fed + 1 end,
        inspect = function(lp, state)
          if state.fed < lp.now and lp.now % 2 == 0 then lp:stop() end
          assert(state.fed == lp.now or lp.now % 2 == 0, "not fed")
          if lp.now % 100 == 0 then print("fed " .. state.fed) end
          if lp.now == p.rounds then lp:stop() end
          lp:send(lp.id, 1, "inspect")
        end,
      },
      finish = function(lp, state) lp:count("checksum", state.fed) end,
    })
    world:add("feeder", 1, {
      state = { work = 0 },
      init = function(lp) lp:send(lp.id, 0.25, "cook") end,
      on = {
        cook = function(lp, state)
          for i = 1, 20000 do
            state.work = (state.work * 31 + i) % 1000003
          end
          lp:send(watcher.first, 0.5, "food")
          lp:send(lp.id, 1, "cook")
        end,
      },
    })
  end,
}
