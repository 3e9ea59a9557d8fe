-- Machines make parts and break down. One mechanic mends them, and drops his odd jobs to do so.
local mw = require "moonwarp"

-- Works for `time`, and returns how much of it was left when something cut it short, or nil.
local function work(lp, time)
  local due = lp.now + time
  if not lp:wait(time) then return due - lp.now end
end

local function machine(lp, status, mechanic)
  local left
  while true do
    left = work(lp, left or lp:uniform(8, 12))
    if left then
      status.broken = true
      mechanic:acquire(lp, { priority = 1, preempt = true })
      lp:wait(30)
      mechanic:release(lp)
      status.broken = false
    else
      lp:count "parts"
    end
  end
end

local function faults(lp, status, victim)
  while lp:wait(lp:exponential(300)) do
    if not status.broken then victim:interrupt(lp, "fault") end
  end
end

local function odd_jobs(lp, mechanic)
  local left
  while mechanic:acquire(lp, { priority = 2 }) do
    left = work(lp, left or 30)
    if not left then -- else a machine has taken the mechanic
      mechanic:release(lp)
      lp:count "odd_jobs"
    end
  end
end

return mw.model {
  params = { machines = 10 },
  end_time = 4 * 7 * 24 * 60, -- minutes
  setup = function(world, p)
    world:add("shop", 1, {
      process = function(lp)
        local mechanic = mw.resource(lp, "mechanic")
        lp:spawn(odd_jobs, mechanic)
        for _ = 1, p.machines do
          local status = { broken = false }
          lp:spawn(faults, status, lp:spawn(machine, status, mechanic))
        end
      end,
    })
  end,
}
