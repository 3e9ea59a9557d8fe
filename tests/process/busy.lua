-- Every feature of processes at once, on LPs that disturb one another at whole times and between.
local mw = require "moonwarp"

local function job(lp, state, size)
  local options = { priority = lp:random(3), preempt = size > 2, timeout = lp:random(4) }
  if not state.servers:acquire(lp, options) then return lp:count "refused" end
  local _, cause = lp:wait(size)
  if cause ~= "preempted" then state.servers:release(lp) end
  lp:count(cause or "served")
  state.tank:put(lp, size, { timeout = 1 })
  return size
end

local function dispatcher(lp, state)
  local total = 0
  local function add(n) total = total + n end
  while true do
    local size = state.inbox:get(lp, { where = function(item) return item + total >= 0 end })
    local child = lp:spawn(job, state, size)
    if lp:wait_any({ child, state.bell }, { timeout = 2 }) == state.bell then
      child:interrupt(lp)
    end
    add(child.done and child.results[1] or 0)
    lp:observe("total", state.tank:get(lp, 2, { timeout = 0.5 }) and total or 0)
    lp:send(lp:random_neighbor(), lp:random(2) == 1 and 1 or lp:random(), "work", lp:random(4))
  end
end

return mw.model {
  end_time = 40,
  setup = function(world)
    world:add("site", mw.topology.ring(6), {
      state = { bell = mw.signal() },
      init = function(lp, state)
        state.servers, state.inbox = mw.resource(lp, "server", 2), mw.store(lp, "inbox")
        state.tank = mw.container(lp, "tank", 8)
        for size = 1, 4 do
          state.inbox:put(lp, size)
          lp:spawn(dispatcher, state)
        end
      end,
      process = function(lp, state)
        while lp:wait(lp:random(9)) do
          state.servers:set_servers(lp, lp:random(0, 3))
        end
      end,
      on = {
        work = function(lp, state, size)
          state.inbox:put(lp, size)
          if size == 1 then state.bell:fire(lp) end
        end,
      },
    })
  end,
}
