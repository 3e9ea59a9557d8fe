-- Models keep the answers that the release gave, sequentially and on two threads.
local mw = require "moonwarp"
local released = require "tests.compat.released"
local shell = require "tests.support.shell"

local function frozen(name) return "tests/compat/programs/" .. name .. ".lua" end

-- A name, a model, its parameters and an end time. `exact` cases do not use the maths library.
local cases = {
  { "avian", "avian", { flocks = 12, species = 3 } },
  {
    "avian from a file",
    "avian",
    { flyways = "examples/flyways.csv" },
    streams = true,
  },
  {
    "epidemic",
    "epidemic",
    { locations = 20, people = 30, infected = 0.05 },
    2000,
    streams = true,
  },
  { "epidemic ba", "epidemic", { locations = 20, people = 20, network = "ba" }, 1500 },
  { "life", "life", { rows = 10, cols = 10 }, 10 },
  {
    "life gun",
    "life",
    { rows = 20, cols = 40, mode = "synchronous", pattern = "examples/gun.rle" },
    35,
  },
  { "mm1", "mm1", {}, 2000 },
  { "mm1 warmed up", "mm1", { arrival_rate = 0.5 }, 2000, warmup = 500, seed = 2 ^ 53 },
  { "pcs", "pcs", { rows = 4, cols = 4, channels = 8 }, 300 },
  { "pcs whole", "pcs", { rows = 3, cols = 3, time = "whole" }, 300 },
  { "phold", "phold", { rows = 4, cols = 4 }, 40 },
  {
    "phold continuous",
    "phold",
    { rows = 4, cols = 4, time = "continuous", receiver_range = 3 },
    40,
  },
  {
    "phold poisson",
    "phold",
    {
      rows = 4,
      cols = 4,
      delay_distribution = "poisson",
      receiver_distribution = "exponential",
      receiver_range = 2,
      imbalance = 0.5,
      granularity = 2,
    },
    20,
  },
  {
    "phold uniform",
    "phold",
    { rows = 4, cols = 4, delay_distribution = "uniform", lambda = 5 },
    40,
  },
  { "raid", "raid", {}, 3000 },
  { "smmp", "smmp", { processors = 4 }, 2000 },
  { "traffic", "traffic", { rows = 4, cols = 4 }, 4000 },
  { "bank", "examples/bank.lua", {}, 2000 },
  { "ping_pong", "examples/ping_pong.lua", {} },
  { "voters", "examples/voters.lua", { side = 8 }, 20, streams = true },
  { "collector", frozen "collector", {}, 20 },
  { "hospital", frozen "hospital", { hospitals = 4, days = 2, rate = 13 } },
  { "network", frozen "network", { duration = 1, rate = 4, buffer = 2 } },
  { "queue_events", frozen "queue_events", {}, 2000 },
  { "raft", frozen "raft", { nodes = 15, uptime = 2000 }, 4000 },
  { "wildlife", frozen "wildlife", { side = 3 }, 25, streams = true },
  { "workshop", frozen "workshop", {}, 120, streams = true, exact = true },
  {
    "workshop crowded",
    frozen "workshop",
    { benches = 1 },
    100,
    warmup = 20,
    seed = 9,
    exact = true,
  },
}

for way in ("numbers six string table pairs large growing lopsided"):gmatch "%S+" do
  local params = { way = way, lps = 40, records = 20 }
  local end_time = (way == "large" or way == "growing") and 0.4 or 30
  cases[#cases + 1] = { "habits " .. way, frozen "habits", params, end_time }
end

local PAYLOADS = [[
  none four_numbers odd_numbers five_numbers many_numbers number_sizes booleans word strings
  sized_string long_string one_nil nil_holes number_and_nil empty_table list filled_backwards record
  changing_record table_holes mixed_keys many_keys nested deep shared cycle point inheriting
  own_metatable setup_table setup_function fifo
]]
for kind in PAYLOADS:gmatch "%S+" do
  cases[#cases + 1] = { "payloads " .. kind, frozen "payloads", { kind = kind }, exact = true }
end

local function stream_checksums(folder)
  local streams = {}
  for name in shell.run("ls " .. shell.quote(folder)).out:gmatch "[^\n]+" do
    streams[name] = released.checksum(shell.read(folder .. "/" .. name))
  end
  return streams
end

local function answer(case, threads)
  local printed = {}
  local output = case.streams and shell.scratch "output" or nil
  local result = mw.run(case[2], {
    params = case[3],
    end_time = case[4],
    warmup = case.warmup,
    seed = case.seed,
    threads = threads,
    output = output,
    log = function(text) printed[#printed + 1] = text end,
  })
  return {
    digest = result.digest,
    events = result.events,
    metrics = result.metrics,
    reason = result.reason,
    time = result.time,
    printed = printed[1] and released.checksum(table.concat(printed)),
    streams = output and stream_checksums(output),
  }
end

describe("the released answer", function()
  for _, case in ipairs(cases) do
    it("of " .. case[1] .. " holds", function()
      for threads = 1, 2 do
        released.check("models", case[1], answer(case, threads), not case.exact and pending)
      end
    end)
  end
end)
