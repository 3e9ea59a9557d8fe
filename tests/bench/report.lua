-- What --report adds to runs of a few seconds, and the size of their pages.
-- From the root of the checkout: tests/bench/run report
local shell = require "tests.support.shell"
local timing = require "tests.support.timing"

local RUNS = arg[1] and arg
  or {
    "mm1 --end-time 3e7",
    "mm1 --end-time 3e7 --ranks 2",
    "pcs --end-time 30000",
    "pcs --end-time 40000 --threads 2",
    "pcs --end-time 40000 --ranks 2",
    "life --preset 100k",
    "epidemic --preset 10k-ws --end-time 90000",
    "roads size=40 demand=6",
    "tests/bench/models/metrics.lua last=4e5",
    "tests/bench/models/metrics.lua last=4e5 --threads 2",
    "tests/bench/models/metrics.lua last=2e5 --ranks 2",
    "tests/bench/models/metrics.lua last=2e5 metrics=3 --ranks 2",
    "tests/bench/models/metrics.lua last=1e9 --end-time 2e5 --ranks 2",
  }

timing.header("Run", "Seconds", "With a report", "Median", "Page, MB")
for _, words in ipairs(RUNS) do
  local page = shell.scratch "page.html"
  local plain, reported =
    unpack(timing.compare { timing.run(words), timing.run(words .. " --report " .. page) })
  local name = "`" .. words:gsub("^.*/", "") .. "`"
  timing.row(
    name,
    plain.least,
    reported.least / plain.least,
    reported.over(1),
    #shell.read(page) / 1e6
  )
end
