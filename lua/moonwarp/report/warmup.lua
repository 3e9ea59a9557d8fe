--- Suggests a warm-up by MSER-5 (White, Cobb and Spratt, "A comparison of five steady-state
--- truncation heuristics for simulation"): average the series in batches of five, and drop the
--- first batches whose loss leaves the least standard error of the mean.
local warmup = {}

local BATCH, FEWEST_BATCHES = 5, 6

--- A batch counts by its length, since a short one varies more. Equal lengths give the usual rule.
local function squared_error(means, lengths, first)
  local length, sum, squares = 0, 0, 0
  for i = first, #means do
    length, sum = length + lengths[i], sum + lengths[i] * (means[i] - means[first])
  end
  for i = first, #means do
    local deviation = means[i] - means[first] - sum / length
    squares = squares + lengths[i] * deviation * deviation
  end
  return squares / ((#means - first + 1) * length)
end

--- How many values to drop. Only the first half is tried; if the best cut is at its end, the series
--- has not settled.
---@param values number[]
---@param spans? number[] the time over which each is a mean; by default all the same
---@return integer? count
---@return "short"|"unsettled"? reason why there is none
function warmup.mser5(values, spans)
  local means, lengths = {}, {}
  for batch = 1, #values / BATCH do
    local sum, length = 0, 0
    for i = (batch - 1) * BATCH + 1, batch * BATCH do
      local span = spans and spans[i] / spans[1] or 1
      sum, length = sum + span * values[i], length + span
    end
    -- Rounding alone must not make one cut of a constant series better than another.
    means[batch], lengths[batch] = tonumber(("%.10g"):format(sum / length)) or 0, length
  end
  if #means < FEWEST_BATCHES then return nil, "short" end
  local half, best, least = math.floor(#means / 2), 0, math.huge
  for dropped = 0, half do
    local statistic = squared_error(means, lengths, dropped + 1)
    if statistic < least then
      best, least = dropped, statistic
    end
  end
  if best == half then return nil, "unsettled" end
  return best * BATCH
end

return warmup
