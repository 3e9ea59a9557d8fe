--- What held a parallel run back, and what to try.
local format = require "moonwarp.util.format"

--- Below these a run is too short to judge, or to care about.
local LEAST_EVENTS, LEAST_SECONDS = 10000, 0.05
local POOR_EFFICIENCY, MUCH_REMOTE, MUCH_WAITING = 0.7, 0.3, 0.35
--- Events a round: few for Time Warp, and for each worker in a window.
local FEW_EVENTS_A_ROUND, FEW_EVENTS_A_WINDOW = 20, 50
--- The busiest worker's load over the mean.
local UNEVEN = 1.5

local PROFILE = "`moonwarp profile` and then --profile FILE"

local REMEDIES_FOR_LOAD = {
  partition = "Try --rebalance, which lets LPs leave the partition that was given.",
  ranks = "LPs do not move between ranks in a run. Try --save and then --resume, which spreads "
    .. "them by their load, or "
    .. PROFILE
    .. ".",
  ["hidden state"] = "LPs could not move, since the model keeps data outside their states; "
    .. "`moonwarp check` names it.",
  snapshot = "LPs could not move, since no snapshot of them could be taken. "
    .. "Try a higher --memory-limit.",
}

local function percent(share) return ("%.0f%%"):format(share * 100) end

--- Which of the causes hold.
local function diagnose(result)
  local stats, found = result.stats, {}
  local a_round = stats.events_a_round or result.events / math.max(stats.gvt_rounds, 1)
  found.events_a_round = format.number(math.ceil(a_round))
  found.gathered = stats.engine == "sequential"
  found.rolls_back = stats.efficiency < POOR_EFFICIENCY
  found.uneven = (stats.imbalance or stats.busiest_worker_share * stats.workers) > UNEVEN
  found.waits = (stats.waiting_share or 0) > MUCH_WAITING
  if stats.engine == "conservative" then
    found.narrow = found.waits and a_round < FEW_EVENTS_A_WINDOW * stats.workers
  else
    found.narrow = found.gathered and a_round < FEW_EVENTS_A_WINDOW * stats.workers
    found.crawls = not found.gathered and a_round < FEW_EVENTS_A_ROUND
  end
  found.any = found.gathered or found.rolls_back or found.uneven or found.waits or found.crawls
  return found
end

local function say_what_ran(say, stats, found)
  if found.gathered then
    say "Several workers were slower than one, so the LPs were gathered on one for most of the run."
  elseif found.waits then
    local engine = stats.engine == "conservative" and "conservative engine" or "Time Warp engine"
    say("The %s ran, and its workers waited %s of the time.", engine, percent(stats.waiting_share))
  end
  if found.rolls_back then
    say("%s of the events processed were rolled back.", percent(1 - stats.efficiency))
  end
  if found.crawls then
    say(
      "The workers mostly waited for each other: a GVT round committed about %s events.",
      found.events_a_round
    )
  end
end

local function say_of_lookahead(say, stats, found, declared)
  local least = stats.lookahead
  if declared and least > 2 * declared then
    say(
      "A window held about %s events, since the lookahead is %s, but no delay between workers "
        .. "was below %s.",
      found.events_a_round,
      format.number(declared),
      format.number(least)
    )
    return say "Try declaring a greater lookahead, or --engine auto."
  end
  say(
    "The least delay between workers was %s, and they met after about every %s events.",
    format.number(least),
    found.events_a_round
  )
  say "Try joining the LPs that talk with so little delay, or a larger model."
end

local function say_of_load(say, stats, found)
  if stats.busiest_lp_share > UNEVEN / 2 / stats.workers then
    say(
      "The busiest LP, %d, handled about %s of all events, and an LP runs on one worker at a time.",
      stats.busiest_lp,
      percent(stats.busiest_lp_share)
    )
    say "Try splitting its work among several LPs."
  elseif found.uneven and not found.gathered then
    say(
      "One worker %s (the busiest LP, %d, about %s of the events).",
      stats.imbalance
          and ("did about %s of the work"):format(percent(stats.imbalance / stats.workers))
        or ("handled about %s of all events"):format(percent(stats.busiest_worker_share)),
      stats.busiest_lp,
      percent(stats.busiest_lp_share)
    )
    say(REMEDIES_FOR_LOAD[stats.fixed_by] or ("Try --partition round-robin, or " .. PROFILE .. "."))
  end
end

--- Sentences, or none if the run had one worker or went well.
---@param result mw.Result
---@param options? mw.ResolvedOptions
---@return string[]
return function(result, options)
  local stats, lines = result.stats, {}
  local function say(text, ...) lines[#lines + 1] = text:format(...) end
  if not stats.workers or stats.processed < LEAST_EVENTS or stats.seconds < LEAST_SECONDS then
    return lines
  end
  local found, engine = diagnose(result), options and options.engine or "timewarp"
  if not found.any then return lines end
  say_what_ran(say, stats, found)
  local without_cause = #lines
  if found.narrow and stats.lookahead then
    say_of_lookahead(say, stats, found, engine == "conservative" and assert(options).lookahead)
  end
  say_of_load(say, stats, found)
  if stats.remote_share > MUCH_REMOTE and (found.gathered or not found.uneven) then
    say("%s of events went to another worker.", percent(stats.remote_share))
    say("Try %s, to keep LPs that talk together.", PROFILE)
  end
  if found.rolls_back and stats.engine ~= "conservative" and not found.gathered then
    say "Try --window T, with T near the usual delay between LPs, so that no worker runs far ahead."
  end
  if found.waits and #lines == without_cause then
    say "They were slow by turns: the busy LPs change quickly, or other programs use the cores."
  end
  if found.gathered then
    say "`moonwarp check` tells what the model could gain; `moonwarp sweep` runs many at once."
  else
    say "One thread gives the same answer and may be faster; `moonwarp sweep` runs many at once."
  end
  return lines
end
