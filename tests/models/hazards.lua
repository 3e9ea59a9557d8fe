-- Ordinary Lua that LuaJIT does not repeat by itself: x^2, math.random, pairs and next.
local mw = require "moonwarp"

return mw.model {
  name = "hazards",
  end_time = 400,
  setup = function(world)
    local names = {}
    for i = 1, 20 do
      names["name" .. math.random(1000)] = i
    end
    world:add("node", 8, {
      state = { sum = 0, names = names },
      init = function(lp) lp:send(lp.id, 0, "hop") end,
      on = {
        hop = function(lp, state)
          -- The low bits of each square reach the digest.
          local bits = 0
          for _ = 1, 40 do
            bits = (bits + (1 + math.random()) ^ 2 * 2 ^ 52 % 1024) % 2 ^ 20
          end
          for name, value in pairs(state.names) do
            state.sum = (state.sum * 31 + value + #name) % 1000003
          end
          local first, value = next(state.names)
          state.names[first], state.names["name" .. math.random(1e6)] = nil, value
          lp:send(math.random(8), math.random(), "hop", bits, state.sum)
        end,
      },
    })
  end,
}
