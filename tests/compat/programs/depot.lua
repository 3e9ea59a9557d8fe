-- Everything that a snapshot holds, in one model. It calls nothing from the C maths library.
local mw = require "moonwarp"

local Parcel = {}
Parcel.__index = Parcel

function Parcel:fee() return self.size * 2 + #self.label end

local tariffs = {
  plain = function(fee) return fee end,
  dear = function(fee) return fee * 3 end,
}

local function drive(lp, state, parcel)
  local came = lp.now
  if not state.vans:acquire(lp, { timeout = 3 }) then return lp:count "missed" end
  for _ = 1, parcel.size do
    lp:wait(lp:stream("roads"):random(1, 4) / 4)
  end
  state.vans:release(lp)
  lp:observe("journey", lp.now - came)
end

return mw.model {
  name = "depot",
  params = { depots = 4, bonus = 1 },
  end_time = 40,
  setup = function(world, p)
    print "opening"
    local ledgers = {}
    for i = 1, p.depots do
      ledgers[i] = { total = 0 }
    end
    world:add("depot", p.depots, {
      state = { seen = 0 },
      init = function(lp, state)
        print("depot", lp.id)
        state.vans, state.ledger = mw.resource(lp, "vans", 2), ledgers[lp.id]
        state.tariff = tariffs.plain
      end,
      process = function(lp, state)
        local made = 0
        local function label()
          made = made + 1
          return ("x"):rep(made % 50)
        end
        while lp:wait(lp:random(1, 8) / 4) do
          local parcel = setmetatable({ size = lp:random(3), label = label() }, Parcel)
          local tariff = made % 2 == 0 and tariffs.dear or state.tariff
          lp:send(lp:random(p.depots), lp:random(0, 6) / 2, "parcel", parcel, tariff)
        end
      end,
      on = {
        parcel = function(lp, state, parcel, tariff)
          state.seen = state.seen + 1
          state.ledger.total = state.ledger.total + tariff(parcel:fee()) * p.bonus
          lp:spawn(drive, state, parcel)
          lp:cancel(state.alarm)
          state.alarm = lp:after(1.5, "idle", "quiet")
          lp:send(p.depots + 1 + lp.id % 2, 0, "weigh", parcel.size, -state.seen / 3)
          lp:emit("parcels", { size = parcel.size, ['a, "b"'] = lp.now > 20 and "c\nd" or nil })
          if lp.now > 25 then lp:emit("late", { seen = state.seen }) end
        end,
        idle = function(lp, state, word) print(lp.now, lp.id, word, state.seen) end,
      },
      finish = function(lp, state)
        lp:count("takings", state.ledger.total)
        lp:emit("parcels", { total = state.ledger.total })
        print("closing", lp.id)
      end,
    })
    world:add("scale", 2, {
      state = mw.struct { loads = "int32[3]" },
      on = {
        weigh = function(lp, state, size, offset)
          state.loads[size] = state.loads[size] + 1
          lp:level("load", state.loads[size])
          lp:observe("offset", offset)
        end,
      },
    })
  end,
}
