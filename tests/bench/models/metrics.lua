-- The worst case for a report: few LPs, cheap events, as many metrics as a page draws, and a stop
-- that could come at any time.
local mw = require "moonwarp"

return mw.model {
  params = { lps = 100, metrics = 100, last = 1000 },
  setup = function(world, p)
    local names = {}
    for i = 1, p.metrics do
      names[i] = "metric" .. i
    end
    local function tick(lp, node)
      node.ticks = node.ticks + 1
      local i = (lp.index + node.ticks) % p.metrics + 1
      if i % 3 == 0 then
        lp:count(names[i])
      elseif i % 3 == 1 then
        lp:observe(names[i], lp:exponential(2))
      else
        lp:level(names[i], node.ticks % 7)
      end
      if lp.now >= p.last then return lp:stop() end
      lp:send(lp:random(p.lps), 0.5 + lp:exponential(1), "tick")
    end
    world:add("node", p.lps, {
      state = { ticks = 0 },
      init = function(lp) lp:after(lp:exponential(1), "tick") end,
      on = { tick = tick },
      show = function(_, node) return node.ticks % 10 end,
    })
  end,
}
