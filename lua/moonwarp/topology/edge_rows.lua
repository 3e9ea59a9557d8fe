-- Steps through the edges of an edge list. The kernel's scanner splits the plain lines, which are
-- nearly all of a large file, and Lua splits the rest.

local Scanner = require "moonwarp.topology.scanner"
local edge_layout = require "moonwarp.topology.edge_layout"
local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"

---@class mw.EdgeRows
---@field scanner mw.Scanner at the present edge
---@field layout mw.EdgeLayout
---@field dictionary string? NetworkX's attributes of the present edge
---@field skipped { line: integer, cells: string[] }[] some comments that have an edge's shape
---@field cut integer? the first line on which a comment may have cut a name short
---@field package separator integer the layout's, as a byte
---@field package needed integer the columns up to the later end
---@field package next_line fun(): string?
local EdgeRows = {}
EdgeRows.__index = EdgeRows

local MOST_SKIPPED = 1000

---@param content string
---@param layout mw.EdgeLayout
---@return mw.EdgeRows
function EdgeRows.new(content, layout)
  local scanner = Scanner.new(content)
  return setmetatable({
    scanner = scanner,
    next_line = function() return scanner:next_line() and scanner:whole_line() or nil end,
    layout = layout,
    separator = layout.separator:byte(),
    needed = math.max(layout.from, layout.to),
    skipped = {},
  }, EdgeRows)
end

--- Keeps a comment that has the shape of an edge, for `edge_doubts` to judge.
---@param rows mw.EdgeRows
---@param number integer
---@param line string
local function note_skipped(rows, number, line)
  local layout = rows.layout
  if layout.numbered or #rows.skipped == MOST_SKIPPED or not line:find "^%s*[#%%][^%s#%%]" then
    return
  end
  local cells = fields.split(line, layout.separator, layout.width, true)
  if cells and #cells == layout.columns then
    rows.skipped[#rows.skipped + 1] = { line = number, cells = cells }
  end
end

--- Splits the present line in Lua. Returns whether it is an edge.
---@param rows mw.EdgeRows
---@return boolean?
local function split_line(rows)
  local scanner, layout = rows.scanner, rows.layout
  local number, line = scanner.line, scanner:whole_line()
  if fields.is_blank(line, layout.literal) then return note_skipped(rows, number, line) end
  line = edge_layout.whole_row(line, rows.next_line)
  scanner.line = number
  if number < layout.start then return false end
  local separator = not layout.numbered and layout.separator or nil
  local row, dictionary = edge_layout.split(number, line, separator, layout.width, layout.literal)
  if (row[layout.from] or "") == "" or (row[layout.to] or "") == "" then
    local hint = not layout.literal
      and line:find "#"
      and "; set comments = false if # is part of a name"
    reject(number, "expected the two ends of an edge, found %s%s", fields.excerpt(line), hint or "")
  elseif #row > layout.columns then
    local message = "expected %d columns as above, found %d in %s%s"
    local hint = separator == " " and "; put names with spaces in quotes" or ""
    reject(number, message, layout.columns, #row, fields.excerpt(line), hint)
  end
  if
    separator
    and separator ~= " "
    and #row == rows.needed
    and line:find "%S %s*#%s"
    and not line:find '"'
  then
    rows.cut = rows.cut or not layout.literal and number or nil
  end
  scanner:replace(row)
  rows.dictionary = dictionary
  return true
end

--- Moves to the next edge, or returns false at the end.
---@return boolean
function EdgeRows:next()
  local scanner, layout = self.scanner, self.layout
  local state = scanner.state
  repeat
    if not scanner:next_line(self.separator) then return false end
    local is_plain = state.plain
      and scanner.count >= self.needed
      and scanner.count <= layout.columns
      and scanner.line >= layout.start
      and (not layout.numbered or scanner:number(layout.from) and scanner:number(layout.to))
    if is_plain then
      self.dictionary = state.braces >= 0 and scanner.content:sub(state.braces + 1, state.stop)
        or nil
    end
  until is_plain or scanner.count > 0 and split_line(self)
  return true
end

--- The end of the Python value that starts at `at`, and its text if it may be a number.
---@param dictionary string
---@param at integer
---@return integer after
---@return string? text
local function read_value(dictionary, at)
  local quote = dictionary:match("^['\"]", at)
  if quote then
    repeat
      at = dictionary:find("[\\" .. quote .. "]", at + 1) or #dictionary
      local escaped = dictionary:sub(at, at) == "\\"
      at = at + (escaped and 1 or 0)
    until not escaped or at >= #dictionary
    return at + 1
  end
  local inside, after = dictionary:match("^[%w._]*(%b())()", at) -- NumPy writes np.float64(2.5)
  if inside then return after, inside:sub(2, -2) end
  after = dictionary:match("^%b{}()", at) or dictionary:match("^%b[]()", at)
  if after or dictionary:find("^[%w._]*[[({]", at) then return after or #dictionary + 1 end
  inside, after = dictionary:match("^([^,}%s]*)()", at)
  return after, inside
end

--- Gives the builder's latest edge the numbers in the present dictionary.
---@param builder mw.Builder
function EdgeRows:read_dictionary(builder)
  local dictionary, at = assert(self.dictionary), 1
  while true do
    local key, start = dictionary:match("^%s*[{,]%s*u?['\"]([^'\"]*)['\"]%s*:%s*()", at)
    if not key then return end
    local value
    at, value = read_value(dictionary, start)
    builder:set(builder:column(key), Scanner.parse_number(value))
  end
end

return EdgeRows
