-- Customers queue for a teller, and leave if their patience runs out first.
local mw = require "moonwarp"

local function customer(lp, tellers)
  local came = lp.now
  if not tellers:acquire(lp, { timeout = lp:exponential(5) }) then return lp:count "gave_up" end
  lp:wait(lp:exponential(3))
  tellers:release(lp)
  lp:observe("stay", lp.now - came)
end

return mw.model {
  params = { tellers = 2 },
  end_time = 10000,
  setup = function(world, p)
    world:add("bank", 1, {
      process = function(lp)
        local tellers = mw.resource(lp, "teller", p.tellers)
        while true do
          lp:wait(lp:exponential(2))
          lp:spawn(customer, tellers)
        end
      end,
    })
  end,
}
