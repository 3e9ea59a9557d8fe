-- Decodes Life patterns in the run-length format, RLE: `b` is a dead cell, `o` a live one, `$` ends
-- a row and `!` the pattern, and a number repeats what follows it.
local rle = {}

local MAX_SIDE, MAX_CELLS = 1e6, 1e7
local CONWAY = { ["b3/s23"] = true, ["s23/b3"] = true, ["23/3"] = true, b3s23 = true, life = true }

---@class life.Pattern
---@field width integer
---@field height integer
---@field x integer[] each live cell's column, from 1
---@field y integer[] and its row

---@return string? problem
local function check_rule(rule)
  if not CONWAY[rule:lower()] then return "only Conway's rule, B3/S23, is supported" end
end

---@return string? problem
local function read_header(pattern, line)
  local squeezed = line:gsub("%s", ""):lower()
  local width, height, rest = squeezed:match "^x=(%d+),y=(%d+)(.*)"
  local rule = rest and (rest:match "^,?$" and "life" or rest:match "^,rule=(.+)")
  if not rule then return "the header must be like 'x = 3, y = 3, rule = B3/S23'" end
  pattern.width, pattern.height = tonumber(width), tonumber(height)
  if math.max(pattern.width, pattern.height) > MAX_SIDE then return "the pattern is too large" end
  return check_rule(rule)
end

--- Applies one character at the cursor.
---@return string? problem
local function read_character(pattern, cursor, character)
  if character:find "^%d$" then
    cursor.run = (cursor.run or 0) * 10 + tonumber(character)
    return nil
  end
  local run = cursor.run or 1
  if run == 0 then return "a run cannot have the length 0" end
  if character == "!" then
    cursor.ended = true
    return cursor.run and "a number has nothing to repeat"
  end
  cursor.run = nil
  if character == "$" then
    cursor.x, cursor.y = 1, cursor.y + run
  elseif character == "b" or character == "." then
    cursor.x = cursor.x + run
  elseif character == "o" then
    local right, count = cursor.x + run - 1, #pattern.x
    if math.max(right, cursor.y) > MAX_SIDE or count + run > MAX_CELLS then
      return "the pattern is too large"
    end
    for i = 1, run do
      pattern.x[count + i], pattern.y[count + i] = cursor.x + i - 1, cursor.y
    end
    cursor.x = right + 1
    -- Published headers are sometimes too small, so the cells have the last word.
    pattern.width = math.max(pattern.width, right)
    pattern.height = math.max(pattern.height, cursor.y)
  else
    return ("expected b, o, $, ! or a number, not '%s'"):format((character:gsub("%c", "?")))
  end
end

--- The header is optional, lines that start with `#` are comments, and so is all after the `!`.
---@param text string with `\n` line ends
---@return life.Pattern? pattern
---@return string? problem
function rle.decode(text)
  local pattern, cursor = { width = 0, height = 0, x = {}, y = {} }, { x = 1, y = 1 }
  local number, started = 0, false
  for line in (text:gsub("\194\160", " ") .. "\n"):gmatch "([^\n]*)\n" do
    number = number + 1
    local problem
    if not started and line:find "^%s*[xX]%s*=" then
      started, problem = true, read_header(pattern, line)
    elseif line:find "^#r%s+%S*/" then -- XLife's way to give the rule
      problem = check_rule(line:match "^#r%s+(%S+)")
    elseif not line:find "^%s*#" then
      for character in line:gmatch "%S[\128-\191]*" do
        started, problem = true, read_character(pattern, cursor, character:lower())
        if problem or cursor.ended then break end
      end
    end
    if problem then return nil, ("line %d: %s"):format(number, problem) end
    if cursor.ended then return pattern end
  end
  return nil, "the pattern does not end with '!'"
end

return rle
