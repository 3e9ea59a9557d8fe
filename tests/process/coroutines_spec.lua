-- Real coroutines say what a process must do. PROGRAMS=N in the environment tries more programs.
local mw = require "moonwarp"
local programs = require "tests.process.programs"

local COUNT = tonumber(os.getenv "PROGRAMS") or 60

local function line_of(...)
  local words = { ... }
  for i = 1, select("#", ...) do
    words[i] = type(words[i]) == "table" and "table" or tostring(words[i])
  end
  return table.concat(words, " ")
end

local function run(main, log, times)
  for i = 1, times do
    log(pcall(main, i % 5, 2, 3))
  end
end

local function as_coroutine(source, times)
  local lines, time = {}, 0
  local function log(...) lines[#lines + 1] = time .. " " .. line_of(...) .. "\n" end
  local function wait(...)
    coroutine.yield()
    return ...
  end
  local thread = coroutine.create(run)
  assert(coroutine.resume(thread, loadstring(source, "=program")(wait, log), log, times))
  while coroutine.status(thread) ~= "dead" do
    time = time + 1
    assert(coroutine.resume(thread))
  end
  return table.concat(lines), time
end

local function as_process(source, times, options)
  local lines = {}
  local model = mw.model {
    setup = function(world)
      local lp
      local function log(...) print(lp.now .. " " .. line_of(...)) end
      local function wait(...)
        lp:wait(1)
        return ...
      end
      local main = loadstring(source, "=program")(wait, log)
      world:add("node", 1, {
        init = function(given) lp = given end,
        process = function() run(main, log, times) end,
      })
    end,
  }
  function options.log(text) lines[#lines + 1] = text end
  local result = mw.run(model, options)
  return table.concat(lines), result
end

describe("a random program", function()
  it("does as a process what it does as a coroutine, errors' texts and all", function()
    local waits, rollbacks = 0, 0
    for seed = 1, COUNT do
      local source = programs(seed)
      local times = seed % 12 == 0 and 100 or 1 -- often enough to be compiled
      local expected, time = as_coroutine(source, times)
      local options = seed % 4 == 0 and {} or { chaos = seed, checkpoint_period = seed % 4 }
      local got, result = as_process(source, times, options)
      assert.are.equal(expected, got, "seed " .. seed)
      waits, rollbacks = waits + time, rollbacks + result.stats.rollbacks
    end
    assert.is_true(waits > 10 * COUNT and rollbacks > COUNT / 4, waits .. " " .. rollbacks)
  end)
end)
