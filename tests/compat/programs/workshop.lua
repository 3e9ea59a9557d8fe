-- Workshops that pass jobs on, using resources, FIFOs, timers, levels and the order of `pairs`.
-- Times are multiples of a half, so ties are common. It calls nothing in the maths library.
local mw = require "moonwarp"

local Job = {}
Job.__index = Job
function Job:effort() return self.size / 2 end

local KEYS = { 1, 2, 3, 10, 0, -4, 2.5, 1e10, "a", "B", "ab", "", "10", "é", true, false }

-- Every way to walk a table, as text.
local function walk(stock)
  local parts = {}
  local function note(key, value) parts[#parts + 1] = type(key) .. tostring(key) .. "=" .. value end
  for key, value in pairs(stock) do
    note(key, value)
  end
  for key, value in next, stock do
    note(key, value)
  end
  local key, value = next(stock)
  while key ~= nil do
    note(key, value)
    key, value = next(stock, key)
  end
  table.foreach(stock, note) -- luacheck: ignore 143
  return table.concat(parts, " ")
end

-- Changes and removes entries in the middle of a walk, with a second walk inside it.
local function use_up(lp, stock)
  local used = 0
  for key, units in pairs(stock) do
    stock[key] = lp:random(4) > 1 and units + 1 or nil
    for _, others in pairs(stock) do
      used = (used * 3 + others) % 1000003
    end
  end
  return used
end

local function take_order(lp, state)
  local job = setmetatable({ size = lp:random(0, 6), came = lp.now, route = mw.fifo() }, Job)
  for _ = 1, lp:random(0, 3) do
    job.route:push(lp:random_neighbor())
  end
  state.inbox:push(job)
  lp:level("inbox", state.inbox:size())
  lp:after(lp:random(0, 8) / 2, "order")
end

return mw.model {
  params = { shops = 6, benches = 2 },
  end_time = 200,
  setup = function(world, p)
    world:add("shop", mw.topology.ring(p.shops), {
      state = { inbox = mw.fifo(), stock = {}, alarms = {} },
      init = function(lp, state)
        state.bench = mw.resource(lp, "bench", p.benches)
        state.crane = mw.resource(lp, "crane")
        state.same_bench = state.bench
        lp:after(0, "order")
        lp:after(3, "open_inbox")
        lp:after(5, "stocktake")
      end,
      on = {
        order = take_order,
        open_inbox = function(lp, state)
          while state.inbox:peek() do
            local job = state.inbox:pop()
            state.bench:request(lp, "start", job, nil, "own")
            job.marked = true -- seen by `start` only if the request had to wait
          end
          lp:level("inbox", 0)
          lp:after(3, "open_inbox")
        end,
        delivery = function(lp, state, job) state.bench:request(lp, "start", job) end,
        start = function(lp, state, job, _, source)
          lp:count(job.marked and "marked" or source or "delivered")
          lp:observe("waiting", state.bench:waiting() + state.bench.busy / state.bench.servers)
          local slot = lp:random(4)
          lp:count(lp:cancel(state.alarms[slot]) and "reset" or "spent")
          state.alarms[slot] = lp:after(lp:random(0, 10) / 2, "alarm", slot)
          lp:after(job:effort(), "done", job, state.alarms[slot])
        end,
        alarm = function(lp, state, slot)
          lp:count("alarms", slot)
          assert(not lp:cancel(state.alarms[slot]))
        end,
        done = function(lp, state, job, alarm)
          if job.size % 2 == 0 and lp:cancel(alarm) then lp:count "in_time" end
          state.same_bench:release(lp)
          state.crane:request(lp, "lift", 1, 2, 3, 4, job.size)
          local key = KEYS[lp:random(#KEYS)]
          state.stock[key] = (state.stock[key] or 0) + job.size
          local onward = job.route:pop()
          if onward then return lp:send(onward, lp:random(0, 1), "delivery", job) end
          lp:observe("lead_time", lp.now - job.came)
          lp:emit("jobs", { size = job.size, came = job.came })
        end,
        lift = function(lp, _, _, _, _, _, size) lp:after(size % 2 / 2, "lower") end,
        lower = function(lp, state) state.crane:release(lp) end,
        stocktake = function(lp, state)
          print(lp.now, lp.id, walk(state.stock))
          lp:send(p.shops + 1, 0, "used", use_up(lp, state.stock), (next(state.stock)))
          lp:after(10, "stocktake")
        end,
      },
      finish = function(lp, state)
        lp:observe("left", state.inbox:size() + state.bench:waiting())
        print(lp.id, walk(state.stock))
      end,
    })
    world:add("office", 1, {
      state = mw.struct { reports = "uint16", last = "double[3]", odd = "bool" },
      on = {
        used = function(lp, state, used)
          state.reports, state.odd = state.reports + 1, not state.odd
          state.last[state.reports % 3 + 1] = used
          if state.odd then lp:level("used", state.last[1] - state.last[2]) end
        end,
      },
    })
  end,
}
