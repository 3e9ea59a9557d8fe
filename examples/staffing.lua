-- How many tellers does the bank need? Run it with: moonwarp script examples/staffing.lua
local mw = require "moonwarp"

local bank = arg[0]:gsub("[^/]*$", "bank.lua", 1)

for tellers = 3, 5 do
  local metrics = mw.run(bank, { params = { tellers = tellers }, warmup = 1000 }).metrics
  print(("%d tellers: a wait of %.1f minutes"):format(tellers, metrics.teller_wait.mean))
end
