-- Finds from an edge list's first lines its separator, its header, the columns of the two ends and
-- whether nodes have numbers or names.

local fields = require "moonwarp.util.fields"
local text = require "moonwarp.util.text"

local edge_layout = {}

-- Headings that mark the two ends in any column, and words that do so only in the first two.
local SOURCE_HEADINGS = " from source src "
local TARGET_HEADINGS = " to target dst dest destination "
local FROM_WORDS = SOURCE_HEADINGS .. "origin start tail parent sender u node1 vertex1 id1 "
local TO_WORDS = TARGET_HEADINGS .. "end head child receiver recipient sink v node2 vertex2 id2 "

--- Stops the parse with a problem, which `edge_list.parse` returns.
---@param line integer?
---@param format string
function edge_layout.reject(line, format, ...)
  local message = format:format(...)
  error { line = line, message = message }
end

local reject = edge_layout.reject

local function has_word(field, words)
  field = field:gsub("(%l)(%u)", "%1 %2"):gsub("[ _]([12])", "%1"):lower()
  for word in field:gmatch "%w+" do
    if words:find(" " .. word .. " ", 1, true) then return true end
  end
  return false
end

local function is_number(field) return fields.number(field) ~= nil end

local function is_numbered(row, from, to)
  return row ~= nil and is_number(row[from]) and is_number(row[to])
end

--- The fields of a line, as `fields.split` gives them.
---@param number integer the line's
---@param line string
---@param separator string
---@param width? number
---@return string[]
function edge_layout.split(number, line, separator, width)
  -- NetworkX follows an edge with a dictionary of its attributes.
  local braces = line:find "%s{"
  local row, problem = fields.split(braces and line:sub(1, braces) or line, separator, width)
  if not row then reject(number, "%s", problem) end
  return row
end

--- The first column whose heading starts with one of the words.
---@return integer?
local function column_of(row, words)
  for column, field in ipairs(row) do
    if has_word(field:match "^%a%l+" or field:match "^%u*", words) then return column end
  end
  return nil
end

--- Whether a row has headings that are known to name the two ends.
local function names_ends(row)
  if not row or not row[2] or is_number(row[1]) or is_number(row[2]) then return false end
  return column_of(row, SOURCE_HEADINGS) ~= nil and column_of(row, TARGET_HEADINGS) ~= nil
    or has_word(row[1], FROM_WORDS) and has_word(row[2], TO_WORDS)
end

---@param first string[]?
---@param second string[]?
---@param may_be_numbered boolean
local function is_header(first, second, may_be_numbered)
  local words = first and first[2] and not is_number(first[1]) and not is_number(first[2])
  return names_ends(first) or words and may_be_numbered and is_numbered(second, 1, 2)
end

--- Whether the second row is a header, under a first that is neither one nor a numbered edge.
local function is_title(rows, may_be_numbered)
  return is_header(rows[2], rows[3], may_be_numbered)
    and not names_ends(rows[1])
    and not is_numbered(rows[1], 1, 2)
end

local function row_of(number, line, width)
  local separator = fields.separator(line)
  local row = edge_layout.split(number, line, separator, width)
  row.number, row.line, row.separator = number, line, separator
  return row
end

local function split_again(row, width) return row_of(row.number, row.line, width) end

--- The first three lines that are not blank, each split as it suggests itself.
local function first_rows(content)
  local rows = {}
  for number, line in text.lines(content) do
    if not fields.is_blank(line) then rows[#rows + 1] = row_of(number, line) end
    if #rows == 3 then break end
  end
  return rows
end

--- R's `write.table` starts each row with its number in quotes, and gives that column no heading.
local function omits_row_names(header, first, second)
  return #first == #header + 1
    and first.line:find '^"1"'
    and (not second or second.line:find '^"2"')
end

---@class mw.EdgeLayout
---@field start integer the line of the first edge
---@field separator string
---@field columns integer the most that a line may have
---@field width integer? the same, if a header with one tab between columns lets cells be empty
---@field from integer a column
---@field to integer a column
---@field numbered boolean
---@field guessed boolean the first line is an edge only because nothing says otherwise

---@param content string
---@param options mw.EdgeListOptions
---@return mw.EdgeLayout
function edge_layout.find(content, options)
  local rows, may_be_numbered = first_rows(content), options.ids ~= "names"
  local has_header = options.header
  if has_header ~= false and is_title(rows, may_be_numbered) then
    local message = "%s looks like a title above the header; start it with #, or set header = false"
    reject(rows[1].number, message, fields.excerpt(rows[1].line))
  end
  if has_header == nil then has_header = is_header(rows[1], rows[2], may_be_numbered) end
  local header, edge = has_header and table.remove(rows, 1), rows[1]
  if not edge then return { start = math.huge, numbered = may_be_numbered } end

  local layout = { start = edge.number, separator = edge.separator, from = 1, to = 2 }
  if header and header.separator == "\t" and not header.line:find "%S *\t *\t%s*%S" then
    header = split_again(header, math.huge)
    local width = math.max(#header, #edge)
    layout.width, edge = width, split_again(edge, width)
    rows[2] = rows[2] and split_again(rows[2], width)
  end
  layout.columns = #edge
  if header and omits_row_names(header, edge, rows[2]) then table.insert(header, 1, "") end
  if header and header[1] == "" and header[3] then -- the first column only numbers the rows
    layout.from, layout.to = 2, 3
  end
  -- Headings between spaces may hold spaces themselves, and then do not line up with the columns.
  if header and (header.separator ~= " " or #header == #edge) then
    local from, to = column_of(header, SOURCE_HEADINGS), column_of(header, TARGET_HEADINGS)
    if from and to then
      layout.from, layout.to = from, to
    end
    if header.separator ~= " " then layout.separator = header.separator end
    layout.columns = math.max(#edge, #header)
  end
  local shows_numbers = is_numbered(edge, layout.from, layout.to)
    or is_numbered(rows[2], layout.from, layout.to)
  layout.numbered = type(options.ids) == "number" or may_be_numbered and shows_numbers
  layout.guessed = options.header == nil and not header and not layout.numbered
  return layout
end

return edge_layout
