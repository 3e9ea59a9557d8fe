-- Two players hit a ball to and fro. Run it with: moonwarp run examples/ping_pong.lua
local mw = require "moonwarp"

return mw.model {
  end_time = 4,
  setup = function(world)
    world:add("player", 2, {
      init = function(lp)
        if lp.id == 1 then lp:send(2, 1, "ball", 1) end
      end,
      on = {
        ball = function(lp, _, shot)
          print(("time %g: player %d receives shot %d"):format(lp.now, lp.id, shot))
          lp:send(3 - lp.id, 1, "ball", shot + 1)
        end,
      },
    })
  end,
}
