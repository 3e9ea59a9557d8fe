-- What a simulation shows of itself, and that it frees everything.
local mw = require "moonwarp"
local support = require "tests.simulation.support"

local function usage()
  collectgarbage()
  collectgarbage()
  local status = assert(io.open "/proc/self/status")
  local text = status:read "*a"
  status:close()
  return {
    kilobytes = tonumber(text:match "VmRSS:%s*(%d+)"),
    threads = tonumber(text:match "Threads:%s*(%d+)"),
    files = #require("moonwarp_bindings.native").list_folder "/proc/self/fd",
  }
end

describe("a simulation", function()
  it("shows only its documented methods", function()
    local sim = mw.simulation(support.ring())
    assert.is_nil(next(sim))
    local names = require("moonwarp.util.tables").sorted_keys(getmetatable(sim).__index)
    assert.equal(
      "back close emitted fork now pending processes reload report result rewind "
        .. "run save send set state step trace watch",
      table.concat(names, " ")
    )
    sim:close()
    sim:close()
    assert.matches("closed", support.problem(sim.step, sim))
  end)

  -- tests/bench/lifetime.lua does the same 5,000 times, and times it.
  it("leaves no memory, thread or file behind, whether or not it failed", function()
    local cycle = require "tests.simulation.cycle"
    for i = 1, 40 do
      cycle(i)
    end
    local before = usage()
    for i = 1, 200 do
      cycle(i)
    end
    local after = usage()
    assert.same({ before.threads, before.files }, { after.threads, after.files })
    -- One leaked Lua state takes several hundred kilobytes. A sanitizer holds on to freed memory.
    if not os.getenv "LD_PRELOAD" then assert.is_true(after.kilobytes - before.kilobytes < 4000) end
  end)
end)
