-- A model for the specs of the engines: tokens hop between LPs, with every kind of action on the
-- way. Its sends to other LPs take at least `delay`, and from `sudden` on no time at all.
local mw = require "moonwarp"

return mw.model {
  name = "relay",
  params = {
    lps = 16,
    delay = 1,
    declared = 1,
    sudden = 1e300,
    stop_at = 1e300,
    fail_at = 1e300,
  },
  lookahead = function(p) return p.declared end,
  end_time = 30,
  setup = function(world, p)
    local function pass(lp, hops)
      local is_sudden = lp.now >= p.sudden and hops % 2 == 0
      local delay = is_sudden and 0 or p.delay + math.floor(lp:exponential(1) * 4) / 4
      lp:send(lp:random(p.lps), delay, "token", hops + 1)
    end
    local on = {}
    function on.token(lp, state, hops)
      state.log[#state.log % 5 + 1] = hops
      state.seen = state.seen + 1
      if state.timer and lp:cancel(state.timer) then lp:count "cancelled" end
      state.timer = lp:after(lp:random(), "ring")
      lp:send(lp.id, 0, "sort", hops)
    end
    function on.sort(lp, state, hops)
      lp:observe("hops", hops)
      if state.seen % 4 == 0 then print(lp.now, lp.id, hops) end
      pass(lp, hops)
    end
    function on.ring(lp, state)
      state.timer = nil
      lp:count "rung"
      lp:emit("rings", { seen = state.seen })
    end
    function on.stop(lp) lp:stop() end
    function on.fail() error "planted" end
    world:add("node", p.lps, {
      state = { seen = 0, log = {} },
      init = function(lp)
        pass(lp, 1)
        pass(lp, 1)
        if lp.id == 1 and p.stop_at < 1e300 then lp:send(1, p.stop_at, "stop") end
        if lp.id == 1 and p.fail_at < 1e300 then lp:send(1, p.fail_at, "fail") end
      end,
      on = on,
      finish = function(lp, state) lp:count("last", state.log[1] or 0) end,
    })
  end,
}
