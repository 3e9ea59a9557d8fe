-- A shared-memory multiprocessor as a closed queueing network, after Dahl, Chetlur and Wilsey.
-- Each task on a processor computes, then waits for its cache, which on a miss asks a memory bank.
local mw = require "moonwarp"

return mw.model {
  name = "smmp",
  help = "processors, their caches and banks of shared memory, as a queueing network",
  params = {
    processors = mw.param { default = 16, min = 1, integer = true, help = "each with a cache" },
    banks = mw.param { default = 4, min = 1, integer = true, help = "of shared memory" },
    tasks = mw.param { default = 2, min = 0, integer = true, help = "running on each processor" },
    compute = mw.param { default = 10, min = 1e-9, help = "a task's mean time between accesses" },
    cache_time = mw.param { default = 1, min = 0, help = "mean time of a look-up in a cache" },
    memory_time = mw.param { default = 10, min = 0, help = "mean time of an access to a bank" },
    hit_rate = mw.param { default = 0.85, min = 0, max = 1, help = "share that a cache answers" },
  },
  end_time = 100000,

  setup = function(world, p)
    local processors, caches, banks

    local function compute(lp) lp:send(lp.id, lp:exponential(p.compute), "access") end

    processors = world:add("processor", p.processors, {
      init = function(lp)
        for _ = 1, p.tasks do
          compute(lp)
        end
      end,
      on = {
        access = function(lp) lp:send(caches.first + lp.index - 1, 0, "request", lp.now) end,
        reply = function(lp, _, asked)
          lp:observe("access_time", lp.now - asked)
          compute(lp)
        end,
      },
    })

    caches = world:add("cache", p.processors, {
      init = function(lp, state) state.port = mw.resource(lp, "cache") end,
      on = {
        request = function(lp, state, asked) state.port:request(lp, "start", asked) end,
        start = function(lp, _, asked)
          local time = lp:exponential(p.cache_time)
          lp:send(lp.id, time, "done", asked)
        end,
        done = function(lp, state, asked)
          state.port:release(lp)
          local processor = processors.first + lp.index - 1
          if lp:random() < p.hit_rate then
            lp:send(processor, 0, "reply", asked)
          else
            lp:count "misses"
            lp:send(lp:random(banks.first, banks.last), 0, "request", asked, processor)
          end
        end,
      },
    })

    banks = world:add("bank", p.banks, {
      init = function(lp, state) state.port = mw.resource(lp, "bank") end,
      on = {
        request = function(lp, state, asked, processor)
          state.port:request(lp, "start", asked, processor)
        end,
        start = function(lp, _, asked, processor)
          local time = lp:exponential(p.memory_time)
          lp:send(lp.id, time, "done", asked, processor)
        end,
        done = function(lp, state, asked, processor)
          state.port:release(lp)
          lp:send(processor, 0, "reply", asked)
        end,
      },
    })
  end,
}
