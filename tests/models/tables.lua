-- Ordinary Lua state: a metatable, one job reachable twice, a cycle, table payloads and pairs().
local mw = require "moonwarp"

local Shop = {}
Shop.__index = Shop

function Shop:accept(job)
  job.shop = self
  self.line[#self.line + 1] = job
  self.by_name[job.name] = job
end

function Shop:release()
  local job = table.remove(self.line, 1)
  assert(job.shop == self and self.by_name[job.name] == job, "identity lost")
  job.shop, self.by_name[job.name] = nil, nil
  return job
end

return mw.model {
  name = "tables",
  params = { lps = 32 },
  end_time = 3000,
  setup = function(world, p)
    world:add("shop", p.lps, {
      state = { sum = 0 },
      init = function(lp, state)
        state.shop = setmetatable({ line = {}, by_name = {} }, Shop)
        for i = 1, 4 do
          lp:send(lp.id, i, "arrive", { name = "job" .. lp.id .. "." .. i, visits = 0 })
        end
      end,
      on = {
        arrive = function(lp, state, job)
          state.shop:accept(job)
          for name, waiting in pairs(state.shop.by_name) do
            waiting.visits = waiting.visits + 1
            state.sum = (state.sum * 31 + #name + waiting.visits) % 1000003
          end
          lp:send(lp.id, 1 + state.sum % 5, "leave")
        end,
        leave = function(lp, state)
          local job = state.shop:release()
          lp:send((state.sum + job.visits) % p.lps + 1, 0.25, "arrive", job)
          job.visits = -1 -- must not reach the receiver
        end,
      },
      finish = function(lp, state) lp:count("checksum", state.sum * lp.id) end,
    })
  end,
}
