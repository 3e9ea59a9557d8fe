--- Suggests a warm-up by MSER-5 (White, Cobb and Spratt, "A comparison of five steady-state
--- truncation heuristics for simulation"): average the series in batches of five, and drop the
--- first batches whose loss leaves the least standard error of the mean.
local warmup = {}

local BATCH, FEWEST_BATCHES = 5, 6

local function squared_error(means, first)
  local count, sum, squares = #means - first + 1, 0, 0
  for i = first, #means do
    sum = sum + (means[i] - means[first])
  end
  for i = first, #means do
    local deviation = means[i] - means[first] - sum / count
    squares = squares + deviation * deviation
  end
  return squares / (count * count)
end

--- How many values to drop. Only the first half is tried; if the best cut is at its end, the series
--- has not settled.
---@param values number[]
---@return integer? count
---@return "short"|"unsettled"? reason why there is none
function warmup.mser5(values)
  local means = {}
  for batch = 1, #values / BATCH do
    local sum = 0
    for i = (batch - 1) * BATCH + 1, batch * BATCH do
      sum = sum + values[i]
    end
    -- Rounding alone must not make one cut of a constant series better than another.
    means[batch] = tonumber(("%.10g"):format(sum / BATCH)) or 0
  end
  if #means < FEWEST_BATCHES then return nil, "short" end
  local half, best, least = math.floor(#means / 2), 0, math.huge
  for dropped = 0, half do
    local statistic = squared_error(means, dropped + 1)
    if statistic < least then
      best, least = dropped, statistic
    end
  end
  if best == half then return nil, "unsettled" end
  return best * BATCH
end

return warmup
