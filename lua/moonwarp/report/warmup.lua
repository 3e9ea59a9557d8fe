--- Suggests a warm-up by MSER-5 (White, Cobb and Spratt, "A comparison of five steady-state
--- truncation heuristics for simulation"): average the series in batches of five, and drop the
--- first batches whose loss leaves the least standard error of the mean.
local warmup = {}

local BATCH, FEWEST_BATCHES = 5, 6
-- What chance seldom gives: a slope of so many standard errors, and such a fall of the statistic.
local CLEAR_SLOPE, CLEAR_FALL = 2.5, 1 / 4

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

--- Whether the values from `first` on clearly rise or fall, by the t-test of a fitted line.
local function has_trend(values, first)
  local count, sum = #values - first + 1, 0
  for i = first, #values do
    sum = sum + values[i]
  end
  local xx, xy, yy = 0, 0, 0
  for i = first, #values do
    local x, y = i - (first + #values) / 2, values[i] - sum / count
    xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
  end
  return xy * xy * (count - 2) > CLEAR_SLOPE * CLEAR_SLOPE * (xx * yy - xy * xy)
end

--- How many values to drop. Only the first half is tried. Among few batches a cut at its very end
--- is often best by chance, so that means "unsettled" only with a further sign.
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
  for dropped = 0, half - 1 do
    local statistic = squared_error(means, lengths, dropped + 1)
    if statistic < least then
      best, least = dropped, statistic
    end
  end
  local at_half = squared_error(means, lengths, half + 1)
  if at_half < least * CLEAR_FALL or at_half < least and has_trend(values, half * BATCH + 1) then
    return nil, "unsettled"
  end
  return best * BATCH
end

return warmup
