-- Post offices forward letters. This is the model of the stored sweeps, profile and trace, and a
-- store knows it by a hash of this file. It calls nothing in the maths library.
local mw = require "moonwarp"

return mw.model {
  name = "post",
  help = "offices forward letters",
  params = {
    offices = mw.param { default = 5, min = 2, max = 100, integer = true, help = "in a ring" },
    gap = 2,
    service = mw.param { default = "second", choices = { "first", "second", 'by "air", é' } },
    strike = false,
    weights = { 1, 2, 4 },
  },
  end_time = 20,
  presets = { small = { params = { offices = 3 }, end_time = 10, help = "three offices" } },
  partition = function(p) return p.offices > 3 and "block" or "round-robin" end,
  setup = function(world, p)
    world:add("office", mw.topology.ring(p.offices), {
      state = { handled = 0, last = {} },
      init = function(lp) lp:after(lp:uniform(0, p.gap), "collect") end,
      on = {
        collect = function(lp, state)
          assert(not p.strike, "the offices are on strike")
          local letter = { from = lp.id, posted = lp.now, note = "a\tb\n", stamps = { 1, 2 } }
          lp:send((lp.id + lp:weighted(p.weights) - 1) % p.offices + 1, 0.5, "letter", letter)
          lp:cancel(state.timer)
          state.timer = lp:after(p.gap, "idle", nil, true)
          lp:after(lp:uniform(0, 2 * p.gap), "collect")
        end,
        letter = function(lp, state, letter)
          state.handled, state.last.from = state.handled + 1, letter.from
          lp:level("handled", state.handled)
          if p.service ~= "first" and lp:random() < 0.4 then
            return lp:send(lp:random_neighbor(), lp:random(0, 1), "letter", letter)
          end
          lp:count "delivered"
          lp:observe("transit", lp.now - letter.posted)
          lp:emit(
            "letters",
            { from = letter.from, note = letter.note, home = letter.from == lp.id }
          )
        end,
        idle = function(_, state) state.timer = nil end,
      },
      finish = function(lp, state)
        if lp.id > 1 then return end
        print("the first office handled", state.handled)
        lp:observe("once", state.handled / 3)
        lp:observe("unbounded", math.huge) -- its deviation is NaN
      end,
    })
  end,
}
