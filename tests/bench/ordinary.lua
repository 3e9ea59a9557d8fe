-- Models written as a new user would: what each habit costs, and whole models beside a plain
-- engine in Lua. The models are those that tests/compat keeps unchanged.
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

timing.header("Model", "Events", "Sequential, s", "Over the plain engine")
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
  }
  local events = ("%.1f million"):format(runs[1].output.events / 1e6)
  timing.row("`" .. case[1] .. "`", events, runs[1].seconds, runs[1].over(2))
end
