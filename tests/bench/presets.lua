-- Runs every preset of the bundled models once, sequentially, and prints the table of
-- docs/models.md. Each run has its own process, so that its peak memory is its own.
--
-- Usage, from the root: tests/bench/run presets [full] [MODEL ...]
-- Without `full`, the longest presets stop at the end times below.
local models = require "moonwarp.model"
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local tables = require "moonwarp.util.tables"
local timing = require "tests.support.timing"

local shortened = { ["phold ph5"] = 30, ["traffic 1m"] = 100 }

local function grouped(number)
  return (("%.0f"):format(number):reverse():gsub("%d%d%d", "%0,"):reverse():gsub("^,", ""))
end

-- The rate is by processor time, which other work on the machine disturbs less than the clock's.
local function print_row(name, preset, length)
  local sim = mw.simulation(name, { preset = preset })
  local model = models.resolve(name)
  local whole = model.presets[preset].end_time or model.end_time
  local end_time = length ~= "full" and shortened[name .. " " .. preset] or whole
  local started = os.clock()
  sim:run(end_time)
  local seconds, result = os.clock() - started, sim:result()
  sim:close()
  local cells = {
    "`" .. name .. "`",
    "`" .. preset .. "`",
    grouped(end_time) .. (end_time < whole and " of " .. grouped(whole) or ""),
    grouped(result.events),
    ("%.1f"):format(result.events / seconds / 1e6),
    grouped(result.stats.peak_memory / 1e6),
  }
  timing.row(unpack(cells))
end

local words = { ... }
if words[1] == "row" then return print_row(unpack(words, 2)) end
local length = words[1] == "full" and table.remove(words, 1) or "short"

print "| Model | Preset | End time | Events | Million events/s | Peak MB |"
print "|---|---|--:|--:|--:|--:|"
for _, name in ipairs(words[1] and words or models.bundled()) do
  for _, preset in ipairs(tables.sorted_keys(models.resolve(name).presets)) do
    local run = shell.run(shell.line { "script", arg[0], "row", name, preset, length }, 3600)
    assert(run.status == 0, run.err)
    io.write(run.out)
    io.flush()
  end
end
