-- The default memory limit, against what /proc and /sys say of the memory.
local shell = require "tests.support.shell"

describe("an error about the default memory limit", function()
  local model = shell.write(
    "huge.lua",
    [[return require("moonwarp").model {
      end_time = 1,
      setup = function(world) world:add("a", 2e9, { on = { go = function() end } }) end,
    }]]
  )

  it("says where the limit came from, unless the user set it", function()
    local given = shell.command { "run", model, "--memory-limit", "1M" }
    assert.matches("memory_limit of 1%.0M\n$", given.err)

    local kilobytes = tonumber(shell.read("/proc/meminfo"):match "MemTotal:%s*(%d+)")
    if kilobytes > 6e7 then return pending "this machine could hold the model" end
    local done = shell.command { "run", model, "--engine", "timewarp" }
    assert.are.equal(1, done.status)
    local megabytes, source = done.err:match "memory_limit of ([%d.]+)M %(3/4 of the (.*)%)\n$"
    local file = source:match "^control group's limit in (/.*)"
    if not file then assert.are.equal("machine's memory", source) end
    local bytes = file and tonumber(shell.read(file)) or kilobytes * 1024
    assert.near(0.75 * bytes / 2 ^ 20, tonumber(megabytes), 1)
  end)
end)
