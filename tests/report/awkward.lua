-- A model with markup, quotes and other scripts wherever a page shows a name.
local mw = require "moonwarp"

local AWKWARD =
  [[</script><script>alert("x")</script> <!-- 'a' `b` x_1^2  0.5 &amp; %s \n Ωж日本語]]

return mw.model {
  name = AWKWARD,
  params = { label = AWKWARD, n = 1, metrics = 1 },
  end_time = 100,
  setup = function(world, p)
    local function tick(lp, state)
      state.ticks = state.ticks + 1
      lp:after(1, "tick")
    end
    local function start(lp) lp:after(1, "tick") end
    world:add(AWKWARD, mw.topology.grid(4, 3), {
      state = { ticks = 0 },
      init = start,
      on = { tick = tick },
      show = function(lp, state) return state.ticks * lp.index end,
    })
    local edges = { { AWKWARD, "middle" }, { "middle", "end" } }
    local positions = { [AWKWARD] = { 0, 10 }, middle = { 5, 5 }, ["end"] = { 10, 0 } }
    world:add("town", mw.topology.from_edges(edges, { positions = positions }), {
      state = { ticks = 0 },
      init = start,
      on = { tick = tick },
      show = function(_, state) return state.ticks > 50 and AWKWARD or "early" end,
    })
    world:add("meter", mw.topology.watts_strogatz(30, 4, 0.1), {
      init = start,
      on = {
        tick = function(lp)
          for i = 1, lp.index == 1 and p.metrics or 0 do
            lp:observe(
              i == 1 and AWKWARD or "metric " .. i,
              lp:exponential(p.n * 10 ^ (i % 17 - 5))
            )
          end
          lp:emit("rows_1.5", { [AWKWARD] = lp:random() })
          lp:after(1, "tick")
        end,
      },
      show = function(lp) return lp.index * lp.now end,
    })
  end,
}
