-- Tells from the headings of an edge list which columns hold the two ends.

local fields = require "moonwarp.util.fields"

local edge_headings = {}

-- Headings that mark the two ends wherever they are, and words that do so in the first two columns.
local SOURCE_HEADINGS = " from source src "
local TARGET_HEADINGS = " to target dst dest destination "
local FROM_WORDS = SOURCE_HEADINGS .. "origin start tail parent sender u node1 vertex1 id1 "
local TO_WORDS = TARGET_HEADINGS .. "end head child receiver recipient sink v node2 vertex2 id2 "
-- These mark them elsewhere only if the first two columns do not.
local PAIRS = {
  { " sender caller ", " receiver recipient callee to " },
  { " origin orig from ", " destination dest to " },
  { " tail ", " head " },
  { " parent ", " child " },
  { " init ", " term " },
  { " start ", " end " },
  { " u ", " v " },
  { " i ", " j " },
}
-- What describes an edge, and so is no end of it.
local VALUE_WORDS = " time timestamp datetime date day year month hour t at weight duration "
  .. "distance length cost count amount km lat lon lng latitude longitude edge layer index row "
-- Kinds of node that a list joins to each other, each numbered by itself.
local FIRST_SIDES = " user userid customer actor author person member student "
local SECOND_SIDES =
  " item itemid movie movieid film product paper book song artist group event course "

--- The words of a heading such as `sourceId` or `node_1`, in lower case. A 1 or 2 joins its word.
---@param field string
---@return fun(): string?
local function words_of(field)
  return field:gsub("(%l)(%u)", "%1 %2"):gsub("[ _]([12])", "%1"):lower():gmatch "%w+"
end

---@param field string
---@param words string with a space on either side of each
---@return boolean
local function has_word(field, words)
  for word in words_of(field) do
    if words:find(" " .. word .. " ", 1, true) then return true end
  end
  return false
end

--- Whether a heading is that of a value, such as `start_time`, rather than of an end.
---@param field string
---@return boolean
function edge_headings.is_value(field)
  local last, before
  for word in words_of(field) do
    last, before = word, last
  end
  if last == "id" then return before == "edge" or before == "link" or before == "row" end
  return last ~= nil and VALUE_WORDS:find(" " .. last .. " ", 1, true) ~= nil
end

local is_value = edge_headings.is_value

--- The first column whose heading starts with one of the words, and is not that of a value.
---@param row string[]
---@param words string with a space on either side of each
---@param even_values boolean? whether the heading of a value will do after all
---@return integer?
local function column_of(row, words, even_values)
  for column, field in ipairs(row) do
    local first_word = field:match "^%a%l+" or field:match "^%u+" or field:match "^%l%f[%W]" or ""
    if has_word(first_word, words) and (even_values or not is_value(field)) then return column end
  end
  return nil
end

--- Whether two headings differ only in a last 1 and 2, or A and B.
---@param first string
---@param second string
---@return boolean
local function differ_in_suffix(first, second)
  local stem, mark = first:match "^(.*)([1aA])$"
  if not stem or mark == "a" and stem:find "%a$" then return false end
  return second == stem .. string.char(mark:byte() + 1) and not is_value(stem)
end

---@param row string[]
---@return integer? from
---@return integer? to
local function find_pair(row)
  for _, pair in ipairs(PAIRS) do
    local from, to = column_of(row, pair[1]), column_of(row, pair[2])
    if from and to then return from, to end
  end
  for column = 1, #row - 1 do
    if differ_in_suffix(row[column], row[column + 1]) then return column, column + 1 end
  end
  return nil
end

--- The columns of the two ends, if the headings name them.
---@param row string[]
---@return integer? from
---@return integer? to
function edge_headings.find_ends(row)
  if not row[2] or fields.number(row[1]) or fields.number(row[2]) then return nil end
  local from, to = column_of(row, SOURCE_HEADINGS), column_of(row, TARGET_HEADINGS)
  if from and to then return from, to end
  local are_words = has_word(row[1], FROM_WORDS) and has_word(row[2], TO_WORDS)
  if are_words and not is_value(row[1]) or differ_in_suffix(row[1], row[2]) then return 1, 2 end
  from, to = find_pair(row)
  if from then return from, to end
  from, to = column_of(row, SOURCE_HEADINGS, true), column_of(row, TARGET_HEADINGS, true)
  if from and to then return from, to end
  if are_words then return 1, 2 end
  return nil
end

--- Whether a row can only be a header. Short words such as `a` and `b`, or `n1` and `n2`, could as
--- well be the names of two nodes.
---@param row string[]?
---@return boolean
function edge_headings.is_header(row)
  local from, to = edge_headings.find_ends(row or {})
  if not from then return false end
  ---@cast row -?
  if has_word(row[from], FROM_WORDS) and has_word(row[to], TO_WORDS) then return true end
  return from > 1 and is_value(row[1])
end

--- Whether two headings name two kinds of node, such as users and films.
---@param from string
---@param to string
---@return boolean
function edge_headings.are_two_kinds(from, to)
  return has_word(from, FIRST_SIDES)
      and has_word(to, SECOND_SIDES)
      and not has_word(to, FIRST_SIDES)
    or has_word(to, FIRST_SIDES)
      and has_word(from, SECOND_SIDES)
      and not has_word(from, FIRST_SIDES)
end

return edge_headings
