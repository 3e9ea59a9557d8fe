--- Numbers and tables for people to read.
local format = {}

--- A whole number with thousands separated, or six significant digits.
---@param x number
---@return string
function format.number(x)
  if x % 1 ~= 0 or math.abs(x) >= 1e15 then return x ~= x and "-" or ("%.6g"):format(x) end
  local grouped = ("%.0f"):format(math.abs(x)):reverse():gsub("%d%d%d", "%0,"):reverse()
  return (x < 0 and "-" or "") .. grouped:gsub("^,", "")
end

--- Three significant digits with a prefix, as in "12.5 M".
---@param x number
---@return string
function format.scaled(x)
  for _, prefix in ipairs { "", "k", "M", "G" } do
    if x < 999.5 then return ("%.3g %s"):format(x, prefix) end
    x = x / 1000
  end
  return ("%.3g T"):format(x)
end

---@param seconds number
---@return string
function format.duration(seconds)
  if seconds < 59.5 then return ("%.3g s"):format(seconds) end
  seconds = math.floor(seconds + 0.5)
  if seconds < 3600 then return ("%d min %d s"):format(seconds / 60, seconds % 60) end
  return ("%.0f h %d min"):format(math.floor(seconds / 3600), seconds % 3600 / 60)
end

--- Lines of two columns, the second aligned.
---@param rows [string, string][]
---@param indent? string
---@return string
function format.columns(rows, indent)
  local width, lines = 0, {}
  for _, row in ipairs(rows) do
    width = math.max(width, #row[1])
  end
  for i, row in ipairs(rows) do
    local line = (indent or "") .. row[1] .. (" "):rep(width - #row[1] + 2) .. row[2]
    lines[i] = line:gsub(" +$", "") .. "\n"
  end
  return table.concat(lines)
end

local function by_line(a, b)
  local file_a, line_a = a:match "^(.*):(%d+)$"
  local file_b, line_b = b:match "^(.*):(%d+)$"
  return file_a < file_b or file_a == file_b and tonumber(line_a) < tonumber(line_b)
end

--- Remarks on lines of source, one to a line and in order, without a last line end.
---@param by_place table<string, string> by "file:line"
---@return string
function format.places(by_place)
  local lines = {}
  for place in pairs(by_place) do
    lines[#lines + 1] = place
  end
  table.sort(lines, by_line)
  for i, place in ipairs(lines) do
    lines[i] = ("  %s: %s"):format(place, by_place[place])
  end
  return table.concat(lines, "\n")
end

return format
