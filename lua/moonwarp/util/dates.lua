-- Reads dates and times as ISO 8601 and spreadsheets spell them, as seconds since 1970 in UTC.

local dates = {}

local DAY = 86400
local MONTHS =
  "january february march april may june july august september october november december"
local WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
local DAYS_BEFORE = { 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365 }
local NOT_A_TIME = "is not a date or a time"
local floor = math.floor

--- Numbers each word, and each start of it with at least three letters.
local function by_abbreviation(words)
  local numbers, count = {}, 0
  for word in words:gmatch "%a+" do
    count = count + 1
    for length = 3, #word do
      numbers[word:sub(1, length)] = count
    end
  end
  return numbers
end

local month_numbers, weekday_numbers = by_abbreviation(MONTHS), by_abbreviation(WEEKDAYS)

local function leap_days_before(year)
  return floor((year - 1) / 4) - floor((year - 1) / 100) + floor((year - 1) / 400)
end

local function new_year(year)
  return 365 * (year - 1970) + leap_days_before(year) - leap_days_before(1970)
end

--- Days since 1970, or nil if there is no such date. A year of two digits is from 1930 to 2029, as
--- in spreadsheets.
---@param year string
local function day_number(year, month, day)
  if #year ~= 2 and #year ~= 4 then return nil end
  local full = tonumber(year) + (#year == 4 and 0 or year < "30" and 2000 or 1900)
  month, day = tonumber(month), tonumber(day)
  if not (month and DAYS_BEFORE[month] and month < 13) then return nil end
  local leap = new_year(full + 1) - new_year(full) - 365
  local start = DAYS_BEFORE[month] + (month > 2 and leap or 0)
  if day < 1 or start + day > DAYS_BEFORE[month + 1] + (month > 1 and leap or 0) then return nil end
  return new_year(full) + start + day - 1
end

--- Week 1 is the one with 4 January, and 1 January 1970 was a Thursday.
local function week_date(year, week, weekday)
  local function first_monday(of) return new_year(of) + 3 - (new_year(of) + 6) % 7 end
  local day = first_monday(tonumber(year)) + 7 * (week - 1) + weekday - 1
  return tonumber(week) > 0 and day < first_monday(year + 1) and day or nil
end

local function ordinal_date(year, day)
  local number = new_year(tonumber(year)) + day - 1
  return tonumber(day) > 0 and number < new_year(year + 1) and number or nil
end

local function named_month(year, name, day) return day_number(year, month_numbers[name], day) end

-- The spellings that leave no doubt, each with what reads its captures.
local SPELLINGS = {
  { "^(%d%d%d%d)[-/.] ?(%d%d?)[-/.] ?(%d%d?)%.?$", day_number },
  { "^(%d%d%d%d)(%d%d)(%d%d)$", day_number },
  { "^(%d%d%d%d)%-(%d%d)$", function(year, month) return day_number(year, month, 1) end },
  { "^(%d%d%d%d)%-?w(%d%d)%-?([1-7])$", week_date },
  { "^(%d%d%d%d)%-(%d%d%d)$", ordinal_date },
  { "^(%d%d%d%d)[-/ ](%a+)[-/ ](%d%d?)$", named_month },
  {
    "^(%d%d?)[-/. ]*(%a+)[-/., ]*(%d+)$",
    function(day, name, year) return named_month(year, name, day) end,
  },
  {
    "^(%a+)[-/. ]+(%d%d?)[-/, ]+(%d+)$",
    function(name, day, year) return named_month(year, name, day) end,
  },
}

---@return integer|table<string, integer>|nil day by order, if that is in doubt
local function read_date(text, order)
  if text:find "%a%a" then
    local weekday, rest = text:match "^(%a+)[., ]+(.*)"
    text = (weekday_numbers[weekday] and rest or text):gsub("(%d)[snrt][tdh]%f[%A]", "%1")
  end
  for _, spelling in ipairs(SPELLINGS) do
    local a, b, c = text:match(spelling[1])
    if a then return spelling[2](a, b, c) end
  end
  local a, b, c = text:match "^(%d%d?)[-/.] ?(%d%d?)[-/.] ?(%d+)$"
  if not a then return nil end
  if order == "ymd" then return day_number(a, b, c) end
  local readings = { dmy = day_number(c, b, a), mdy = day_number(c, a, b) }
  if order or readings.dmy == readings.mdy then return readings[order or "dmy"] end
  return readings
end

--- The seconds by which a zone is ahead of UTC.
local function read_zone(text)
  text = text:gsub("^utc ?", ""):gsub("^gmt ?", ""):gsub(" utc$", ""):gsub("^\226\136\146", "-")
  if text == "" or text == "z" then return 0 end
  local sign, hours, minutes = text:match "^([+-])(%d%d?):?(%d%d)$"
  if not sign then
    sign, hours = text:match "^([+-])(%d%d?)$"
  end
  if not sign or tonumber(hours) > 23 or tonumber(minutes or 0) > 59 then return nil end
  return (sign == "-" and -1 or 1) * (3600 * hours + 60 * (minutes or 0))
end

---@return number? seconds since midnight in UTC
---@return string? problem
local function read_clock(text)
  local digits, fraction, rest = text:match "^([%d:]+)([.,]?%d*) *(.*)$"
  if not digits then return nil end
  if not digits:find ":" then digits = digits:gsub("%d%d", "%0:"):gsub(":$", "") end
  local hours, minutes, seconds = digits:match "^(%d%d?):?(%d*):?(%d*)$"
  if not hours or #minutes ~= 0 and #minutes ~= 2 or #seconds ~= 0 and #seconds ~= 2 then
    return nil
  end
  local half, zone = rest:match "^([ap])%.?m%.? *(.*)$"
  local unit = seconds ~= "" and 1 or minutes ~= "" and 60 or 3600
  hours, minutes, seconds = tonumber(hours), tonumber(minutes) or 0, tonumber(seconds) or 0
  if minutes > 59 or seconds > 60 or half and (hours < 1 or hours > 12) then return nil end
  if half then hours = hours % 12 + (half == "p" and 12 or 0) end
  local clock = 3600 * hours
    + 60 * minutes
    + seconds
    + unit * tonumber("0." .. fraction:sub(2) .. "0")
  local offset = read_zone(zone or rest)
  if not offset and (zone or rest):find "^%a%a%a%a?$" then
    return nil, "names a time zone; give its offset instead, as in +01:00"
  end
  return offset and clock <= DAY and clock - offset or nil
end

--- The seconds that a cell stands for. A time of day alone is on 1 January 1970. If the cell has a
--- day and a month in digits, and no `order` is given, the result is a table with the seconds for
--- each order that makes a date of it.
---@param cell string
---@param order? "dmy"|"mdy"|"ymd"
---@return number|{ dmy: number?, mdy: number? }|nil
---@return string? problem
function dates.parse(cell, order)
  if #cell > 80 then return nil, NOT_A_TIME end
  -- Spreadsheets put a narrow space before PM.
  local text = cell:lower():gsub("\226\128\175", " "):gsub("%s+", " ")
  local date, time = text:match "^(.-%d)t(%d.*)$"
  if not date then
    date, time = text:match "^(.-)[, ]*%f[%d](%d%d?:%d%d.*)$"
  end
  if not date then
    date, time = text:match "^(.-)[, ]*%f[%d](%d%d? ?[ap]%.?m%.?)$"
  end
  local day = date == "" and 0 or read_date((date or text):gsub(" at$", ""), order)
  local clock, problem = 0, nil ---@type number?, string?
  if time then
    clock, problem = read_clock(time)
  end
  if not (day and clock) then
    local is_number = tonumber(cell)
      and "is a plain number; read it as one, or save the column as dates"
    return nil, problem or is_number or NOT_A_TIME .. (order and " in the order " .. order or "")
  end
  if type(day) == "number" then return day * DAY + clock end
  return { dmy = day.dmy and day.dmy * DAY + clock, mdy = day.mdy and day.mdy * DAY + clock }
end

return dates
