-- Memory and speed over 5,000 simulations in one process, three in five of which fail.
-- From the root of the checkout: tests/bench/run lifetime
local cycle = dofile "tests/simulation/cycle.lua"

local BATCH = 1000

local function megabytes()
  collectgarbage()
  local status = assert(io.open "/proc/self/status")
  local resident = status:read("*a"):match "VmRSS:%s*(%d+)"
  status:close()
  return resident / 1024
end

print "| Simulations | Resident MiB | CPU ms each |\n|---|---|---|"
for batch = 1, 5 do
  local started = os.clock()
  for i = 1, BATCH do
    cycle(i)
  end
  local each = (os.clock() - started) / BATCH * 1000
  print(("| %d | %.1f | %.1f |"):format(batch * BATCH, megabytes(), each))
end
