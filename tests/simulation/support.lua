-- What the specs of simulations share.
local answers = require "tests.support.answers"
local mw = require "moonwarp"

local support = {}

support.ENGINES = {
  ["sequentially"] = {},
  ["on a queue that orders by wave"] = { queue = "3t-heap" },
  ["on threads"] = { threads = 3, partition = "round-robin", chaos = 5 },
  ["as methods change and LPs move"] = { threads = 3, engine = "auto", chaos = 5 },
  ["under a shared scheduler"] = { threads = 3, scheduler = "chain", chaos = 5 },
}

-- Calls `body(open)` in a test for each engine. What `open` makes is closed afterwards.
function support.in_each_engine(it, name, body)
  for engine, base in pairs(support.ENGINES) do
    it(name .. ", " .. engine, function()
      local opened = {}
      body(function(model, options)
        opened[#opened + 1] = mw.simulation(model, answers.merge(base, options))
        return opened[#opened]
      end)
      for _, sim in ipairs(opened) do
        sim:close()
      end
    end)
  end
end

-- A token goes round four LPs, one hop a unit of time, from LP 1 at time 1, and counts its hops.
function support.ring(more)
  return answers.model(4, {
    state = { seen = 0 },
    init = function(lp)
      if lp.id == 1 then lp:send(1, 1, "token", 1) end
    end,
    on = answers.merge({
      token = function(lp, state, hops)
        state.seen = state.seen + 1
        lp:send(lp.id % 4 + 1, 1, "token", hops + 1)
      end,
    }, more),
    finish = function(lp, state) lp:count("seen", state.seen) end,
  }, { end_time = 1000 })
end

function support.problem(work, ...)
  local ok, problem = pcall(work, ...)
  assert(not ok, "no error was raised")
  return problem
end

return support
