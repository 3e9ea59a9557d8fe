-- For the benchmarks: times whole commands against each other, and prints Markdown tables.
local json = require "dkjson"
local seconds = require("moonwarp_bindings.native").seconds
local shell = require "tests.support.shell"

local timing = {}

local ROUNDS = tonumber(os.getenv "ROUNDS") or 3

-- The line of shell that runs a model and prints its result.
function timing.run(words)
  local command = shell.quote(shell.moonwarp)
  return ("%s run %s --json"):format(command, words)
end

function timing.floor(lps, events, end_time)
  return ("%s %d %d %d"):format(
    shell.quote(shell.build .. "/tests/bench_floor"),
    lps,
    events,
    end_time
  )
end

-- The wall time and the decoded output; nothing for a command that failed.
function timing.once(line)
  local started = seconds()
  local pipe = assert(io.popen("exec " .. line))
  local text = pipe:read "*a"
  pipe:close()
  local elapsed, output = seconds() - started, json.decode(text)
  if output then return elapsed, output end
end

local function median(list)
  table.sort(list)
  return list[math.ceil(#list / 2)]
end

-- Runs the lines in turn, several times over. Each gets { seconds, least, output, over }: its
-- median and least time, and over(i), the median of its time over that of line i in the same round.
function timing.compare(lines)
  local times, results = {}, {}
  for round = 1, ROUNDS do
    for i, line in ipairs(lines) do
      local elapsed, output = timing.once(line)
      assert(elapsed, "failed: " .. line)
      times[i], results[i] = times[i] or {}, { output = output }
      times[i][round] = elapsed
    end
  end
  for i, result in ipairs(results) do
    result.seconds, result.least = median { unpack(times[i]) }, math.min(unpack(times[i]))
    function result.over(base)
      local ratios = {}
      for round, elapsed in ipairs(times[i]) do
        ratios[round] = elapsed / times[base][round]
      end
      return median(ratios)
    end
  end
  return results
end

-- Numbers get two decimals.
function timing.row(...)
  local cells = { ... }
  for i, cell in ipairs(cells) do
    if type(cell) == "number" then cells[i] = ("%.2f"):format(cell) end
  end
  print("| " .. table.concat(cells, " | ") .. " |")
  io.stdout:flush()
end

function timing.header(...)
  print()
  timing.row(...)
  print("|---" .. ("|--:"):rep(select("#", ...) - 1) .. "|")
end

function timing.megabytes(result) return ("%.0f"):format(result.stats.peak_memory / 1e6) end

return timing
