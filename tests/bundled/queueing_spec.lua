-- mm1, smmp and raid, against queueing theory.
local check = require "tests.bundled.check"

-- Little's law holds exactly, but for the waits of those still in line at the end. `servers` counts
-- the LPs with this resource, and each has at most the longest line, waiting about the longest
-- wait.
local function check_little(metrics, name, servers, time)
  local line, wait = metrics[name .. "_line"], metrics[name .. "_wait"]
  local shortfall = line.mean - wait.n / servers / time * wait.mean
  assert.is_true(shortfall > -1e-9 and shortfall < line.max * wait.max / time)
  assert.is_true(shortfall < line.mean / 100)
end

describe("mm1", function()
  it("has the mean and deviation of the time in the system that theory gives", function()
    local function run(seed)
      return check.run(
        "mm1",
        { arrival_rate = 1, service_rate = 2 },
        { seed = seed, end_time = 30000 }
      )
    end
    check.mean(1, 0.05, function(seed) return run(seed).time_in_system.mean end)
    check.mean(1, 0.08, function(seed) return run(seed).time_in_system.sd end)
  end)

  it("gives one answer", function() check.one_answer("mm1", { end_time = 2000 }) end)
end)

describe("smmp", function()
  it("has the throughput that mean value analysis gives", function()
    -- One processor's 6 tasks: 10 of computing, then 1 at the cache and 0.3 * 10 / 2 at each bank.
    local cache, bank, throughput = 0, 0, nil
    for tasks = 1, 6 do
      local at_cache, at_bank = 1 * (1 + cache), 1.5 * (1 + bank)
      throughput = tasks / (10 + at_cache + 2 * at_bank)
      cache, bank = throughput * at_cache, throughput * at_bank
    end
    local params = { processors = 1, banks = 2, tasks = 6, hit_rate = 0.7 }
    check.mean(
      throughput,
      0.03,
      function(seed)
        return check.run("smmp", params, { seed = seed, end_time = 20000 }).access_time.n / 20000
      end
    )
  end)

  it("obeys Little's law and the utilisation law", function()
    local metrics = check.run("smmp", nil, { end_time = 30000 })
    check_little(metrics, "bank", 4, 30000)
    check_little(metrics, "cache", 16, 30000)
    -- A sum of n exponentials has the relative deviation 1 / sqrt(n).
    local accesses, misses = metrics.access_time.n, metrics.misses
    assert.is_near(
      32,
      accesses / 30000 * (10 + metrics.access_time.mean),
      4 * 32 / math.sqrt(accesses)
    )
    assert.is_near(misses * 10 / 4 / 30000, metrics.bank_utilization.mean, 4 / math.sqrt(misses))
  end)

  it("gives one answer", function() check.one_answer("smmp", { end_time = 1000 }) end)
end)

describe("raid", function()
  it("has the utilisation of its offered load, with four accesses a write", function()
    check.mean(20 / 70 * (0.7 + 0.3 * 4) * (5 + 4 + 0.5) / 8, 0.04, function(seed)
      local options = { seed = seed, end_time = 20000, warmup = 500 }
      return check.run("raid", nil, options).disk_utilization.mean
    end)
  end)

  it("has the Pollaczek-Khinchine delay when it only reads", function()
    local rate, mean, variance = 20 / 70 / 8, 9.5, 5 * 5 + 8 * 8 / 12
    local wait = rate * (variance + mean * mean) / (2 * (1 - rate * mean))
    check.mean(
      wait + mean,
      0.04,
      function(seed)
        return check.run("raid", { writes = 0 }, { seed = seed, end_time = 20000 }).read_time.mean
      end
    )
  end)

  it(
    "obeys Little's law",
    function() check_little(check.run("raid", nil, { end_time = 50000 }), "disk", 8, 50000) end
  )

  it("spreads parity over all the disks", function()
    local function spread(stripes)
      local params = { disks = 4, stripes = stripes, writes = 1, interval = 2000 }
      local accesses = check.run("raid", params).accesses_per_disk
      return accesses.max / accesses.min
    end
    -- Of 5,000 writes, a disk takes part in a half (deviation 1.4%); with one stripe, the parity
    -- disk takes part in all and each other in a third (deviation 2%).
    assert.is_near(1, spread(4), 0.1)
    assert.is_near(3, spread(1), 0.25)
  end)

  it("gives one answer", function() check.one_answer("raid", { end_time = 3000 }) end)
end)
