-- How a report shows numbers and settings: as many digits as their uncertainty supports.

local number = require "moonwarp.util.number"
local tables = require "moonwarp.util.tables"

local format = {}

---@param x number?
---@param digits? integer significant; 4 by default
---@return string
function format.number(x, digits)
  if not x then return "" end
  local size = math.abs(x)
  if not number.is_finite(x) then return number.format(x) end
  if size < 1e15 and (size >= 10 ^ (digits or 4) or x % 1 == 0) then return ("%.0f"):format(x) end
  return ("%." .. (digits or 4) .. "g"):format(x)
end

--- A mean and the half-width of its interval, rounded to the second digit of the half-width.
---@param summary { mean: number?, high: number? }
---@return string mean
---@return string half_width
function format.estimate(summary)
  local half = summary.high and summary.high - summary.mean
  if not half then return format.number(summary.mean, 6), "" end
  local decimals = 1 - math.floor(math.log10(half))
  if not (decimals <= 8 and half < 1e15) then
    return format.number(summary.mean, 6), format.number(half, 2)
  end
  local pattern = "%." .. math.max(decimals, 0) .. "f"
  return pattern:format(summary.mean), pattern:format(half)
end

--- The value of an axis at a point.
---@param point mw.Point
---@param axis mw.Axis
---@return string
function format.value(point, axis)
  local value = point.values[axis.column]
  if value == nil then return "default" end
  if type(value) ~= "number" then return tostring(value) end
  return axis.sampled and format.number(value) or number.format(value)
end

---@param point { values: table<string, any> }
---@param axes mw.Axis[]
---@return string
function format.setting(point, axes)
  local parts = tables.map(axes, function(a) return a.column .. " = " .. format.value(point, a) end)
  return table.concat(parts, ", ")
end

--- The cells of `axes` at a point, or their names without one, and then the other cells.
---@param axes mw.Axis[]
---@param point mw.Point?
---@param ... string
---@return string[]
function format.cells(axes, point, ...)
  local list = tables.map(axes, function(a) return point and format.value(point, a) or a.column end)
  for _, cell in ipairs { ... } do
    list[#list + 1] = cell
  end
  return list
end

--- A value and a margin, rounded as a mean and its half-width are.
---@param value number?
---@param margin number?
---@return string value
---@return string margin
function format.within(value, margin)
  return format.estimate { mean = value, high = margin and value + margin }
end

---@param low number from 0 to 1
---@param high number
---@return string
function format.interval(low, high) return ("%.3f to %.3f"):format(low, high) end

---@param values table<string, any> by column
---@return string
function format.named(values)
  local axes = tables.map(tables.sorted_keys(values), function(c) return { column = c } end)
  return format.setting({ values = values }, axes)
end

--- Such as "2 failed, 1 NaN".
---@param counts table<string, integer>
---@return string
function format.counts(counts)
  local parts = tables.map(tables.sorted_keys(counts), function(k) return counts[k] .. " " .. k end)
  return table.concat(parts, ", ")
end

---@param count integer
---@param noun string
---@return string
function format.plural(count, noun) return count .. " " .. noun .. (count == 1 and "" or "s") end

---@param description mw.Study
---@return string
function format.confidence(description)
  local percent = 100 * description.confidence
  return ("%.10g%%"):format(percent)
end

return format
