-- The least and the greatest value that an axis of a chart must hold.

local is_finite = require("moonwarp.util.number").is_finite

---@param chart { series: number[][][], stacked?: boolean }
---@param first integer with `last`, the columns of a point that lie along the axis
---@param last integer
---@param log? boolean whether the axis is logarithmic, and so has only positive values
---@return number low, number high
return function(chart, first, last, log)
  local low, high, tops = math.huge, -math.huge, {}
  for _, series in ipairs(chart.series) do
    for _, point in ipairs(series) do
      for column = first, last do
        local value = point[column]
        if is_finite(value) and not (log and value <= 0) then
          if chart.stacked and column == 2 then
            value = value + (tops[point[1]] or 0)
            tops[point[1]] = value
          end
          low, high = math.min(low, value), math.max(high, value)
        end
      end
    end
  end
  return low, high
end
