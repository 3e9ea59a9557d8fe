-- Creates, uses and closes one simulation. Which way, and whether it fails, depends on `i`.
local mw = require "moonwarp"

local model = mw.model {
  params = { fails = "never" },
  setup = function(world, p)
    assert(p.fails ~= "setup")
    world:add("node", 8, {
      state = { seen = {} },
      init = function(lp)
        assert(p.fails ~= "init")
        lp:send(lp.id, 1, "hop", { ("x"):rep(100) })
      end,
      on = {
        hop = function(lp, state, parcel)
          assert(p.fails ~= "event" or lp.now < 3)
          state.seen[#state.seen + 1] = lp.now
          lp:send(lp:random(8), 1, "hop", parcel)
        end,
      },
    })
  end,
}

local FAULTS = { "setup", "init", "event", "never", "never" }

return function(i)
  local fails = FAULTS[i % #FAULTS + 1]
  local opened, sim =
    pcall(mw.simulation, model, { params = { fails = fails }, threads = i % 4 == 0 and 2 or 1 })
  assert(opened == (fails ~= "setup" and fails ~= "init"), sim)
  if not opened then return end
  assert(pcall(sim.run, sim, 5) == (fails == "never"))
  if i % 7 == 0 then sim:back(2):step() end
  assert(sim:result().events >= 15)
  sim:close()
end
