-- What snapshots cost: on disk, for a million LPs with ten million pending events, and in memory.
-- From the root of the checkout: tests/bench/run snapshots
local mw = require "moonwarp"
local seconds = require("moonwarp_bindings.native").seconds
local shell = require "tests.support.shell"
local timing = require "tests.support.timing"

local model = shell.write(
  "large.lua",
  [[local mw = require "moonwarp"
  return mw.model { params = { state = "struct" }, end_time = 0.01, setup = function(world, p)
    local function send(lp) lp:send(lp:random(1e6), lp:exponential(1), "hop", 1) end
    local function set(lp) lp:after(lp:exponential(1), "hop", 1) end
    local act = p.state == "timers" and set or send
    world:add("node", 1e6, {
      state = p.state == "struct" and mw.struct { seen = "int32" } or { seen = 0 },
      init = function(lp) for _ = 1, 10 do act(lp) end end,
      on = { hop = function(lp, state) state.seen = state.seen + 1 act(lp) end },
    })
  end }]]
)
local folder = shell.scratch "snapshot"

print "| State | Threads | Save s | Resume s | Disk MB | Peak MB: plain, saving, resuming |"
print "|---|---|---|---|---|---|"
for _, case in ipairs { { "struct", 1 }, { "struct", 2 }, { "table", 1 }, { "timers", 1 } } do
  local function stats(option)
    local words = ("%s state=%s --threads %d %s"):format(model, case[1], case[2], option)
    return select(2, timing.once(timing.run(words))).stats
  end
  local plain, saved, resumed = stats "", stats("--save " .. folder), stats("--resume " .. folder)
  local row = "| %s | %d | %.1f | %.1f | %s | %.0f, %.0f, %.0f |"
  print(
    row:format(
      case[1],
      case[2],
      saved.save_seconds,
      resumed.setup_seconds,
      shell.run("du -sm " .. folder).out:match "%d+",
      plain.peak_memory / 2 ^ 20,
      saved.peak_memory / 2 ^ 20,
      resumed.peak_memory / 2 ^ 20
    )
  )
end

print "\n| Events of phold | Run s | `rewind` by 1 time unit s | `back()` s |\n|---|---|---|---|"
local sim, ran = mw.simulation "phold", 0
local function timed(method, argument)
  local started = seconds()
  sim[method](sim, argument)
  return seconds() - started
end
for _, time in ipairs { 1e3, 1e4, 5e4 } do
  ran = ran + timed("run", time)
  local row = "| %.1e | %.2f | %.2f | %.2f |"
  print(row:format(sim:result().events, ran, timed("rewind", time - 1), timed "back"))
end
sim:close()
