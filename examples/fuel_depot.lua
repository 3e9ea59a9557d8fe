-- Lorries fill up at two pumps that share a tank. A tanker is called when the tank runs low.
local mw = require "moonwarp"

local function lorry(lp, depot)
  depot.pumps:acquire(lp)
  local litres = lp:uniform(100, 400)
  if depot.tank.amount - litres < 2500 then depot.low:fire(lp) end
  depot.tank:get(lp, litres)
  lp:wait(litres / 50)
  depot.pumps:release(lp)
  lp:count("litres_sold", litres)
end

local function tanker(lp, depot)
  while depot.low:wait(lp) do
    lp:wait(lp:uniform(30, 90))
    depot.tank:put(lp, depot.tank.capacity - depot.tank.amount)
    lp:count "deliveries"
  end
end

return mw.model {
  end_time = 30 * 24 * 60, -- minutes
  setup = function(world)
    world:add("depot", 1, {
      process = function(lp, depot)
        depot.pumps = mw.resource(lp, "pump", 2)
        depot.tank = mw.container(lp, "tank", 10000, 10000)
        depot.low = mw.signal()
        lp:spawn(tanker, depot)
        while lp:wait(lp:exponential(5)) do
          lp:spawn(lorry, depot)
        end
      end,
    })
  end,
}
