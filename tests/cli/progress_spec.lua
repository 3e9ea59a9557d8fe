-- The progress line, on a made-up terminal and clock.
require "moonwarp"
local native = require "moonwarp_bindings.native"
local progress = require "moonwarp.cli.progress"

-- The last line that is drawn for these ticks, each { seconds, time }, of runs to time 1000.
local function line_after(ticks)
  local clock, line, hooks = 0, nil, {}
  local stubs = {
    stub(native, "is_terminal", function() return true end),
    stub(native, "seconds", function() return clock end),
    stub(os, "getenv", function() return "xterm" end),
  }
  local stderr = io.stderr
  io.stderr = { write = function(_, _, text) line = text end } -- luacheck: ignore 122
  local ok, problem = pcall(function()
    progress.attach(hooks)
    for _, tick in ipairs(ticks) do
      clock = clock + 1
      local stats = { seconds = tick[1], events_per_second = 1, efficiency = 1 }
      hooks.progress({ time = tick[2], stats = stats }, 1000)
    end
  end)
  io.stderr = stderr -- luacheck: ignore 122
  for _, each in ipairs(stubs) do
    each:revert()
  end
  assert(ok, problem)
  return line
end

describe("the time left", function()
  it(
    "follows from the pace so far",
    function() assert.matches(", 8[.0]* s left", line_after { { 1, 100 }, { 2, 200 } }) end
  )

  it(
    "does not count what a resumed run took from its snapshot",
    function() assert.matches(", 8[.0]* s left", line_after { { 1, 910 }, { 2, 920 } }) end
  )

  it(
    "starts afresh with another run",
    function()
      assert.matches(", 8[.0]* s left", line_after { { 5, 1 }, { 9, 2 }, { 1, 910 }, { 2, 920 } })
    end
  )

  it(
    "is not given while the time stands still",
    function() assert.not_matches("left", line_after { { 1, 900 }, { 2, 900 } }) end
  )
end)
