-- A RAID-5 array, after Dahl, Chetlur and Wilsey. Sources ask a controller for blocks. A read takes
-- one access to a disk; a write reads the old block and its parity, and then writes both.
local mw = require "moonwarp"

--- The disks, from 1, that hold a block and its stripe's parity. Parity moves one disk to the left
--- with each stripe, and the stripe's blocks follow it (the left-symmetric layout).
local function locate(block, disks)
  local stripe, place = math.floor((block - 1) / (disks - 1)), (block - 1) % (disks - 1)
  local parity = disks - stripe % disks
  return (parity + place) % disks + 1, parity
end

return mw.model {
  name = "raid",
  help = "a RAID-5 disk array with rotating parity, under random reads and writes",
  params = {
    sources = mw.param { default = 20, min = 0, integer = true, help = "of requests" },
    disks = mw.param { default = 8, min = 3, integer = true, help = "in the array" },
    stripes = mw.param { default = 100000, min = 1, integer = true, help = "blocks on a disk" },
    interval = mw.param { default = 70, min = 1e-9, help = "a source's mean time to a request" },
    writes = mw.param { default = 0.3, min = 0, max = 1, help = "share of requests that write" },
    seek = mw.param { default = 5, min = 0, help = "a disk's mean time to reach a track" },
    rotation = mw.param { default = 8, min = 0, help = "the time of one turn of a disk" },
    transfer = mw.param { default = 0.5, min = 0, help = "the time to read or write a block" },
  },
  end_time = 500000,

  setup = function(world, p)
    local controller, disks

    local function pause(lp) lp:send(lp.id, lp:exponential(p.interval), "issue") end

    world:add("source", p.sources, {
      init = pause,
      on = {
        issue = function(lp)
          local block = lp:random(p.stripes * (p.disks - 1))
          lp:send(controller.first, 0, lp:random() < p.writes and "write" or "read", block, lp.id)
          pause(lp)
        end,
        was_read = function(lp, _, asked) lp:observe("read_time", lp.now - asked) end,
        was_written = function(lp, _, asked) lp:observe("write_time", lp.now - asked) end,
      },
    })

    -- Each of a job's rounds goes to the block's disk, and for a write to the parity's as well.
    local function start_round(lp, number, job)
      local data, parity = locate(job.block, p.disks)
      job.rounds, job.awaited = job.rounds - 1, job.write and 2 or 1
      lp:send(disks.first + data - 1, 0, "access", number)
      if job.write then lp:send(disks.first + parity - 1, 0, "access", number) end
    end

    local function accept(lp, state, job)
      state.accepted = state.accepted + 1
      state.jobs[state.accepted] = job
      start_round(lp, state.accepted, job)
    end

    controller = world:add("controller", 1, {
      state = { accepted = 0, jobs = {} },
      on = {
        read = function(lp, state, block, source)
          accept(lp, state, { block = block, source = source, asked = lp.now, rounds = 1 })
        end,
        write = function(lp, state, block, source)
          accept(
            lp,
            state,
            { block = block, source = source, asked = lp.now, rounds = 2, write = true }
          )
        end,
        accessed = function(lp, state, number)
          local job = state.jobs[number]
          job.awaited = job.awaited - 1
          if job.awaited > 0 then return end
          if job.rounds > 0 then
            start_round(lp, number, job)
          else
            state.jobs[number] = nil
            lp:send(job.source, 0, job.write and "was_written" or "was_read", job.asked)
          end
        end,
      },
    })

    disks = world:add("disk", p.disks, {
      state = { accesses = 0 },
      init = function(lp, state) state.arm = mw.resource(lp, "disk") end,
      on = {
        access = function(lp, state, number) state.arm:request(lp, "start", number) end,
        start = function(lp, _, number)
          local time = lp:exponential(p.seek) + lp:uniform(0, p.rotation) + p.transfer
          lp:send(lp.id, time, "done", number)
        end,
        done = function(lp, state, number)
          state.arm:release(lp)
          state.accesses = state.accesses + 1
          lp:send(controller.first, 0, "accessed", number)
        end,
      },
      finish = function(lp, state) lp:observe("accesses_per_disk", state.accesses) end,
    })
  end,
}
