-- A million customers who all wait at the end time: in a line, for a delay, or in a line with a
-- timeout.
local mw = require "moonwarp"

local function customer(lp, desk, patience)
  if not desk:acquire(lp, patience and { timeout = lp:exponential(patience) }) then return end
  lp:wait(lp:exponential(1e9))
  desk:release(lp)
end

local function sleeper(lp) lp:wait(lp:exponential(1e9)) end

return mw.model {
  params = { way = mw.param { default = "line", choices = { "line", "delay", "timeout" } } },
  end_time = 1,
  setup = function(world, p)
    world:add("desk", 1, {
      process = function(lp)
        local desk = mw.resource(lp, "desk", 1)
        for _ = 1, 1e6 do
          if p.way == "delay" then
            lp:spawn(sleeper)
          else
            lp:spawn(customer, desk, p.way == "timeout" and 1e9 or nil)
          end
        end
      end,
    })
  end,
}
