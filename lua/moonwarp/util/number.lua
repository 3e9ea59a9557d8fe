-- Doubles as text that reads back exactly. `tostring` keeps only 14 digits.

local number = {}

local floor, format, type = math.floor, string.format, type
local SMALLEST_NORMAL = 2 ^ -1022

--- Below a power of two the doubles lie twice as close as above it, so the 16-digit decimal
--- that reads back may be the one just beyond the nearest.
---@param x number
---@return string?
local function beyond_nearest(x)
  local head, last, exponent = format("%.15e", x):match "^(.*)(%d)(e.*)$"
  local text = head .. (last + 1) .. exponent
  return last ~= "9" and tonumber(text) == x and text or nil
end

--- The shortest text that reads back as `x`. Whole numbers up to 2^53 have no exponent.
--- `NaN`, `Inf` and `-Inf` are spelt so that LuaJIT, pandas and R all read them.
---@param x number
---@return string
function number.format(x)
  if x ~= x then return "NaN" end
  local size = math.abs(x)
  if size == math.huge then return x > 0 and "Inf" or "-Inf" end
  if size <= 2 ^ 53 and x == math.floor(x) then return format("%.0f", x) end
  for digits = size < SMALLEST_NORMAL and 1 or 15, 16 do
    local text = format("%." .. digits .. "g", x)
    if tonumber(text) == x then return text end
  end
  return math.frexp(size) == 0.5 and beyond_nearest(x) or format("%.17g", x)
end

--- Whether `x` is a number other than NaN and the infinities.
---@param x any
---@return boolean
function number.is_finite(x) return type(x) == "number" and math.abs(x) < math.huge end

--- Whether `value` is a whole number from `low` to `high`.
--- Cheap enough for every event, and safe ahead of an array access.
---@param value any
---@param low number
---@param high number
---@return boolean
function number.is_whole(value, low, high)
  return type(value) == "number" and value >= low and value <= high and floor(value) == value
end

return number
