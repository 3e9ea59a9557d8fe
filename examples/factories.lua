-- Chains of factories. Each is an LP, whose workers turn one crate into the next and ship it on.
-- Try it with `--threads 2`.
local mw = require "moonwarp"

local function worker(lp, state, is_last)
  while true do
    local started = state.crates:get(lp)
    for _ = 1, 20 do -- the parts in a crate
      state.press:acquire(lp)
      lp:wait(lp:exponential(0.03))
      state.press:release(lp)
      lp:wait(lp:uniform(0.02, 0.1))
    end
    if is_last then
      lp:observe("lead_time", lp.now - started)
    else
      lp:send(lp.id + 1, lp:uniform(5, 10), "crate", started)
    end
  end
end

return mw.model {
  params = { chains = 25, length = 8 },
  end_time = 500,
  setup = function(world, p)
    world:add("factory", p.chains * p.length, {
      init = function(lp, state)
        state.crates, state.press = mw.store(lp, "crates"), mw.resource(lp, "press")
      end,
      process = function(lp, state)
        for _ = 1, 3 do
          lp:spawn(worker, state, lp.index % p.length == 0)
        end
        while (lp.index - 1) % p.length == 0 do -- the first of a chain gets the raw material
          lp:wait(lp:exponential(1))
          state.crates:put(lp, lp.now)
        end
      end,
      on = { crate = function(lp, state, started) state.crates:put(lp, started) end },
    })
  end,
}
