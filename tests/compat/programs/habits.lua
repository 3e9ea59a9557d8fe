-- PHOLD again, each time with one everyday habit. `way=numbers` is the one that is already fast.
local mw = require "moonwarp"

return mw.model {
  params = { way = "numbers", lps = 10000, records = 10000 },
  end_time = 500,
  setup = function(world, p)
    local function target(lp) return lp:random() < 0.25 and lp:random(1, p.lps) or lp.id end
    local function delay(lp) return 0.1 + lp:exponential(0.9) end
    local function hop(lp) lp:send(target(lp), delay(lp), "hop") end

    local function start_all(lp)
      for _ = 1, math.floor(10000 / p.lps) do
        hop(lp)
      end
    end

    -- Each way is an `init` and a handler.
    local ways = {
      numbers = {
        function(lp) lp:send(lp.id, delay(lp), "hop", 1, 2) end,
        function(lp, _, a, b) lp:send(target(lp), delay(lp), "hop", a + 1, b) end,
      },
      six = {
        function(lp) lp:send(lp.id, delay(lp), "hop", 1, 2, 3, 4, 5, 6) end,
        function(lp, _, a, b, c, d, e, f)
          lp:send(target(lp), delay(lp), "hop", a + 1, b, c, d, e, f)
        end,
      },
      string = {
        function(lp) lp:send(lp.id, delay(lp), "hop", "ack", 2) end,
        function(lp, _, word, n) lp:send(target(lp), delay(lp), "hop", word, n + 1) end,
      },
      table = {
        function(lp)
          lp:send(
            lp.id,
            delay(lp),
            "hop",
            { src = lp.id, hops = 0, born = 0, kind = "data", size = 1500 }
          )
        end,
        function(lp, _, packet)
          packet.hops = packet.hops + 1
          lp:send(target(lp), delay(lp), "hop", packet)
        end,
      },
      pairs = {
        function(lp, state)
          state.stock = { bolt = 1, nut = 2, gear = 3, axle = 4, belt = 5, cog = 6 }
          hop(lp)
        end,
        function(lp, state)
          for _, units in pairs(state.stock) do
            state.seen = state.seen + units
          end
          hop(lp)
        end,
      },
      -- Few LPs with a large state, of which an event changes little. Use lps=20.
      large = {
        function(lp, state)
          state.rows = {}
          for i = 1, p.records do
            state.rows[i] = { visits = 0, at = 0 }
          end
          start_all(lp)
        end,
        function(lp, state)
          local row = state.rows[lp:random(p.records)]
          row.visits, row.at = row.visits + 1, lp.now
          hop(lp)
        end,
      },
      -- A list that only grows. Use lps=20.
      growing = {
        function(lp, state)
          state.times = {}
          start_all(lp)
        end,
        function(lp, state)
          table.insert(state.times, lp.now)
          hop(lp)
        end,
      },
      -- All the work lies with a quarter of the LPs, and moves on every 100 units of time.
      lopsided = {
        hop,
        function(lp, state)
          if math.floor((lp.id - 1) * 4 / p.lps) == math.floor(lp.now / 100) % 4 then
            for _ = 1, 100 do
              state.seen = math.cos(state.seen)
            end
          end
          hop(lp)
        end,
      },
    }
    local way = assert(ways[p.way], "no such way")
    world:add("node", p.lps, { state = { seen = 0 }, init = way[1], on = { hop = way[2] } })
  end,
}
