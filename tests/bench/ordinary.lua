-- Models written as a new user would: what each habit costs, whole models beside a plain engine in
-- Lua, and large states under Time Warp. The models are those that tests/compat keeps unchanged.
local shell = require "tests.support.shell"
local timing = require "tests.support.timing"

local function path(name) return "tests/compat/programs/" .. name .. ".lua" end
local function habit(way) return path "habits" .. " way=" .. way end

local HABITS = {
  { "Two numbers in an event", "numbers" },
  { "Six numbers", "six" },
  { "A string and a number", "string" },
  { "A table of five fields", "table" },
  { "`pairs` over six string keys", "pairs" },
}
local lines = {}
for i, case in ipairs(HABITS) do
  lines[i] = timing.run(habit(case[2]))
end
timing.header("Habit", "ns an event", "Over two numbers")
for i, run in ipairs(timing.compare(lines)) do
  timing.row(HABITS[i][1], ("%.0f"):format(run.seconds / run.output.events * 1e9), run.over(1))
end

timing.header("Model", "Events", "Sequential, s", "Over the plain engine", "2 threads over 1")
for _, case in ipairs {
  { "hospital", "days=16" },
  { "network", "duration=900" },
  { "raft", "" },
  { "wildlife", "" },
} do
  local words = path(case[1]) .. " " .. case[2]
  local runs = timing.compare {
    timing.run(words),
    shell.quote(shell.moonwarp) .. " script tests/bench/plain.lua " .. words,
    timing.run(words .. " --threads 2"),
  }
  local events = ("%.1f million"):format(runs[1].output.events / 1e6)
  timing.row("`" .. case[1] .. "`", events, runs[1].seconds, runs[1].over(2), runs[3].over(1))
end

timing.header("State", "Sequential, s", "2 threads over 1", "MB", "MB, 2 threads")
for _, case in ipairs {
  { "20 LPs of 10,000 records", habit "large lps=20" },
  { "20 lists that only grow", habit "growing lps=20" },
  { "One list, fed without delay", path "collector" },
} do
  local runs = timing.compare { timing.run(case[2]), timing.run(case[2] .. " --threads 2") }
  local one, two = timing.megabytes(runs[1].output), timing.megabytes(runs[2].output)
  timing.row(case[1], runs[1].seconds, runs[2].over(1), one, two)
end
