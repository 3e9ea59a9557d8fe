-- Decodes Life patterns in the run-length format, RLE: `b` is a dead cell, `o` a live one, `$` ends
-- a row and `!` the pattern, and a number repeats what follows it.
local rules = require "moonwarp_models.life.rules"

local rle = {}

local MAX_SIDE, MAX_CELLS = 1e6, 1e7
local OTHER_FORMATS = {
  ["^#Life 1%.0"] = "Life 1.05 or 1.06",
  ["^%[M2%]"] = "macrocell",
  ["^#MCell"] = "MCell",
  ["^![^\n]*%a"] = "plaintext",
}

---@class life.Pattern
---@field width integer
---@field height integer
---@field x integer[] each live cell's column, from 1
---@field y integer[] and its row
---@field rule? life.Rule if the file gives one
---@field grid? life.Grid if that bounds the grid
---@field left? integer the columns of that grid before the pattern, if the file says
---@field top? integer

---@return string? problem
local function read_rule(pattern, text)
  local rule, grid = rules.parse(text)
  if not rule then
    return grid --[[@as string]]
  end
  pattern.rule, pattern.grid = rule, grid
end

---@return string? problem
local function read_header(pattern, line)
  local width, height, rest = line:gsub("%s", ""):match "^[xX]=(%d+),[yY]=(%d+)(.*)"
  local rule = rest and rest:match ",[rR][uU][lL][eE]=(.-),?$"
  if not (rule or rest and rest:find "^,?$" or rest and rest:find "^,%a+=") then
    return "the header must be like 'x = 3, y = 3, rule = B3/S23'"
  end
  pattern.width, pattern.height = tonumber(width), tonumber(height)
  if math.max(pattern.width, pattern.height) > MAX_SIDE then return "the pattern is too large" end
  return rule and rule ~= "" and read_rule(pattern, rule) or nil
end

--- Applies one character at the cursor.
---@return string? problem
local function read_character(pattern, cursor, character)
  if character:find "^%d$" then
    cursor.run = (cursor.run or 0) * 10 + tonumber(character)
    return nil
  end
  local run = math.max(cursor.run or 1, 1)
  if character == "!" then
    cursor.ended = true
    return nil
  end
  cursor.run = nil
  if character == "$" then
    cursor.x, cursor.y = 1, cursor.y + run
  elseif character:find "^[bB.]$" then
    cursor.x = cursor.x + run
  elseif character:find "^[oOAp-y]$" then -- Golly takes all of these as alive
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
  elseif character:find "^[C-X]$" then
    return ("cells with more than two states, such as '%s', are not supported"):format(character)
  else
    return ("expected b, o, $, ! or a number, not '%s'"):format((character:gsub("%c", "?")))
  end
end

--- Golly counts a position from the middle of a bounded grid.
local function finish(pattern, text)
  local x, y = ("\n" .. text):match "\n#CXRLE[^\n]-Pos%s*=%s*(%-?%d+)%s*,%s*(%-?%d+)"
  if x and pattern.grid then
    pattern.left, pattern.top =
      x + math.floor(pattern.grid.width / 2), y + math.floor(pattern.grid.height / 2)
  end
  return pattern
end

--- The header and the `!` are optional. Lines that start with `#` are comments, and so is all after
--- the `!`.
---@param text string with `\n` line ends
---@return life.Pattern? pattern
---@return string? problem
function rle.decode(text)
  for start, name in pairs(OTHER_FORMATS) do
    if text:find(start) then return nil, ("it is in the %s format; save it as RLE"):format(name) end
  end
  local pattern, cursor = { width = 0, height = 0, x = {}, y = {} }, { x = 1, y = 1 }
  local number, started = 0, false
  for line in (text:gsub("\194\160", " ") .. "\n"):gmatch "([^\n]*)\n" do
    number = number + 1
    local problem
    if not started and line:find "^%s*[xX]%s*=" then
      started, problem = true, read_header(pattern, line)
    elseif line:find "^#r%s+%S*/" then -- XLife's way to give the rule
      problem = read_rule(pattern, line:match "^#r%s+(%S+)")
    elseif not line:find "^%s*#" then
      for character in line:gmatch "%S[\128-\191]*" do
        started, problem = true, read_character(pattern, cursor, character)
        if problem or cursor.ended then break end
      end
    end
    if problem then return nil, ("line %d: %s"):format(number, problem) end
    if cursor.ended then break end
  end
  if not started then return nil, "there is no pattern" end
  return finish(pattern, text)
end

return rle
