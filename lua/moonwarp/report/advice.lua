--- Why a parallel run wasted its effort, and what to try.
local format = require "moonwarp.util.format"

--- Below these a run is too short to judge, or to care about.
local LEAST_EVENTS, LEAST_SECONDS = 10000, 0.05
local POOR_EFFICIENCY, MUCH_REMOTE, FEW_EVENTS_A_ROUND = 0.7, 0.3, 20

local function percent(share) return ("%.0f%%"):format(share * 100) end

--- Sentences, or none if the run was sequential or went well.
---@param result mw.Result
---@return string[]
return function(result)
  local stats, lines = result.stats, {}
  local function say(text, ...) lines[#lines + 1] = text:format(...) end
  if not stats.workers or stats.processed < LEAST_EVENTS or stats.seconds < LEAST_SECONDS then
    return lines
  end
  -- Halfway between an even share and twice that.
  local overload = 1.5 / stats.workers
  local rolls_back = stats.efficiency < POOR_EFFICIENCY
  local waits = result.events < stats.gvt_rounds * FEW_EVENTS_A_ROUND
  local uneven = stats.busiest_worker_share > overload
  if not (rolls_back or waits or uneven) then return lines end

  if rolls_back then
    say("%s of the events processed were rolled back.", percent(1 - stats.efficiency))
  end
  if waits then
    say(
      "The workers mostly waited for each other: a GVT round committed about %s events.",
      format.number(math.ceil(result.events / stats.gvt_rounds))
    )
  end
  if stats.busiest_lp_share > overload / 2 then
    say(
      "The busiest LP, %d, handled about %s of all events, and an LP runs on one worker at a time.",
      stats.busiest_lp,
      percent(stats.busiest_lp_share)
    )
    say "Try splitting its work among several LPs."
  elseif uneven then
    say(
      "One worker handled about %s of all events (the busiest LP, %d, about %s).",
      percent(stats.busiest_worker_share),
      stats.busiest_lp,
      percent(stats.busiest_lp_share)
    )
    say "Try --partition round-robin, or `moonwarp profile` and then --profile FILE."
  end
  if stats.remote_share > MUCH_REMOTE and not uneven then
    say("%s of events went to another worker.", percent(stats.remote_share))
    say "Try `moonwarp profile` and then --profile FILE, to keep LPs that talk together."
  end
  if rolls_back then
    say "Try --window T, with T near the usual delay between LPs, so that no worker runs far ahead."
  end
  say "One thread gives the same answer and may be faster; `moonwarp sweep` runs many at once."
  return lines
end
