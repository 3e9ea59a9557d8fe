--- One axis of a page's chart: its range, and ticks whose labels fit the narrowest screen.

---@class mw.Scale
---@field low number
---@field high number
---@field log? boolean
---@field is_whole? boolean ticks stand only at whole numbers
---@field ticks { [1]: number, [2]: string }[]
local Scale = {}
Scale.__index = Scale

local CHARACTERS_ACROSS, LINES_UP = 38, 10
local LARGEST = 1e300
local PREFIXES = { { 1e9, "G" }, { 1e6, "M" }, { 1e3, "k" } }

--- Exactly rounded, and alike in compiled and interpreted code, which `^` need not be.
---@param exponent integer
---@return number
function Scale.power_of_ten(exponent)
  return tonumber(("1e%d"):format(exponent)) --[[@as number]]
end

--- The least of 1, 2 or 5 times a power of ten that is at least `x`.
---@param x number
---@return number
function Scale.round_up(x)
  local power = Scale.power_of_ten(math.floor(math.log10(x)))
  for _, digit in ipairs { 1, 2, 5 } do
    if digit * power >= x * (1 - 1e-9) then return digit * power end
  end
  return 10 * power
end

local function label_of(value, largest)
  for _, prefix in ipairs(value ~= 0 and largest >= 1e4 and largest < 1e12 and PREFIXES or {}) do
    if largest >= prefix[1] then return ("%.12g%s"):format(value / prefix[1], prefix[2]) end
  end
  return (("%.12g"):format(value):gsub("e%+?(%-?)0*", "e%1"))
end

local function linear_ticks(low, high, count, least)
  local step, ticks = Scale.round_up(math.max((high - low) / count, least or 0)), {}
  for i = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) do
    ticks[#ticks + 1] = { i * step, label_of(i == 0 and 0 or i * step, math.max(-low, high)) }
  end
  return ticks
end

local function log_ticks(low, high)
  if high / low < 4 then return linear_ticks(low, high, 5) end
  local ticks = {}
  for decade = math.floor(math.log10(low)), math.log10(high) do
    for _, digit in ipairs(high / low > 300 and { 1 } or { 1, 2, 5 }) do
      local value = digit * Scale.power_of_ten(decade)
      if value >= low and value <= high then
        ticks[#ticks + 1] = { value, label_of(value, value) }
      end
    end
  end
  return ticks
end

--- A range with a margin, which is never empty.
---@param low number
---@param high number
---@param log boolean?
---@param margin number a share of the range
---@return mw.Scale
function Scale.new(low, high, log, margin)
  low, high =
    math.min(math.max(low, -LARGEST), LARGEST), math.max(math.min(high, LARGEST), -LARGEST)
  if log then
    local factor = high > low * 1.000001 and (high ^ margin / low ^ margin) or 2
    return setmetatable({ low = low / factor, high = high * factor, log = true }, Scale)
  end
  local size = math.max(math.abs(low), math.abs(high))
  local is_range = high - low > math.max(size * 1e-9, 1 / LARGEST)
  local pad = is_range and (high - low) * margin or size > 1 / LARGEST and size / 10 or 1
  return setmetatable({ low = low - pad, high = high + pad }, Scale)
end

--- Where a value lies: 0 at the low end, and 1 at the high one.
---@param value number
---@return number
function Scale:share(value)
  if not self.log then return (value - self.low) / (self.high - self.low) end
  local low = math.log(self.low)
  return value > 0 and (math.log(value) - low) / (math.log(self.high) - low) or -1
end

--- Chooses the ticks, leaving out those whose labels would touch.
---@param across boolean whether the axis is horizontal
---@param given? { [1]: number, [2]: string }[] in place of round numbers
function Scale:choose_ticks(across, given)
  local ticks = given and { unpack(given) }
    or self.log and log_ticks(self.low, self.high)
    or linear_ticks(self.low, self.high, 6, self.is_whole and 1)
  table.sort(ticks, function(a, b) return a[1] < b[1] end)
  local function fits(before, tick)
    local room = across and (#before[2] + #tick[2] + 3) / 2 / CHARACTERS_ACROSS or 1 / LINES_UP
    return self:share(tick[1]) - self:share(before[1]) >= room
  end
  self.ticks = {}
  local stride = 1
  for i = 2, (given or self.log) and 0 or #ticks do
    while ticks[i - stride] and not fits(ticks[i - stride], ticks[i]) do
      stride = stride + 1
    end
  end
  for i = 1, #ticks, stride do
    local before = self.ticks[#self.ticks]
    if not before or fits(before, ticks[i]) then self.ticks[#self.ticks + 1] = ticks[i] end
  end
end

return Scale
