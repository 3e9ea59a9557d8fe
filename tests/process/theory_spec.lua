-- Queues whose means are known.
local answers = require "tests.support.answers"
local check = require "tests.bundled.check"
local mw = require "moonwarp"

local function agrees(expected, process, measure)
  local model = answers.model(1, { process = process })
  check.mean(
    expected,
    0.1,
    function(seed) return measure(check.run(model, nil, { seed = seed, end_time = 25000 })) end
  )
end

local function arrivals(lp, rate, customer, ...)
  while lp:wait(lp:exponential(1 / rate)) do
    lp:spawn(customer, ...)
  end
end

-- Work with the mean 1, which goes on where it was pre-empted.
local function customer(lp, servers, name, options, patience)
  local came, left = lp.now, lp:exponential(1)
  repeat
    if not servers:acquire(lp, patience and { timeout = lp:exponential(patience) } or options) then
      return lp:observe("lost", 1)
    end
    local due = lp.now + left
    left = not lp:wait(left) and due - lp.now
  until not left
  servers:release(lp)
  lp:observe("lost", 0)
  lp:observe(name, lp.now - came)
end

-- The mean of f(n) in a birth-and-death process.
local function steady(birth, death, f)
  local weight, total, sum = 1, 0, 0
  for n = 0, 200 do
    total, sum = total + weight, sum + weight * f(n)
    weight = weight * birth(n) / death(n + 1)
  end
  return sum / total
end

describe("a model of processes", function()
  it("has Erlang C's wait in M/M/3", function()
    agrees(
      4 / 9,
      function(lp) arrivals(lp, 2, customer, mw.resource(lp, "r", 3), "stay") end,
      function(metrics) return metrics.r_wait.mean end
    )
  end)

  it("loses Erlang A's share of impatient customers", function()
    local function line(n) return math.max(n - 2, 0) end
    local function death(n) return math.min(n, 2) + line(n) / 2 end
    agrees(
      steady(function() return 2 end, death, line) / 2 / 2,
      function(lp) arrivals(lp, 2, customer, mw.resource(lp, "r", 2), "stay", nil, 2) end,
      function(metrics) return metrics.lost.mean end
    )
  end)

  -- Two classes at the load 0.3 each, so the work that an arrival finds in service is 0.6.
  for preempt, stays in pairs {
    [false] = { high = 1 + 0.6 / 0.7, low = 1 + 0.6 / (0.7 * 0.4) },
    [true] = { high = 1 / 0.7, low = 1 / 0.7 + 0.6 / (0.7 * 0.4) },
  } do
    it("has Cobham's stays, " .. (preempt and "with" or "without") .. " pre-emption", function()
      for class, stay in pairs(stays) do
        agrees(stay, function(lp)
          local server = mw.resource(lp, "r")
          lp:spawn(arrivals, 0.3, customer, server, "high", { priority = 1, preempt = preempt })
          arrivals(lp, 0.3, customer, server, "low", { priority = 2 })
        end, function(metrics) return metrics[class].mean end)
      end
    end)
  end

  it("keeps two mechanics as busy as six machines should", function()
    local function busy(n) return math.min(n, 2) end
    agrees(steady(function(n) return math.max(6 - n, 0) / 4 end, busy, busy) / 2, function(lp)
      local mechanics = mw.resource(lp, "r", 2)
      for _ = 1, 6 do
        lp:spawn(function()
          while lp:wait(lp:exponential(4)) do
            customer(lp, mechanics, "down")
          end
        end)
      end
    end, function(metrics) return metrics.r_utilization.mean end)
  end)
end)
