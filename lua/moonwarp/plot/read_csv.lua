-- Reads a CSV file, such as an emitted stream or a sweep's export, into rows for plotting. Unlike
-- `mw.read_csv`, it takes whatever columns there are, as numbers where they are numbers.

local CsvReader = require "moonwarp.library.csv_reader"
local errors = require "moonwarp.util.errors"
local fields = require "moonwarp.util.fields"
local text = require "moonwarp.util.text"

--- The header is the first line of several cells. Failing that, it is the first line of all.
---@param reader mw.CsvReader
---@return integer? line
local function find_header(reader)
  local last_line = reader.content:sub(-4096):match "([^\n]*%S)%s*$" or ""
  local words = #(fields.split(last_line, " ") or {})
  return reader:find_header(
    function(cells, separator, line, is_comment)
      return not is_comment and separator ~= " " and cells[2] and line
    end
  ) or reader:find_header(
    function(cells, _, line, is_comment)
      return not is_comment and (words == 1 or #cells == words) and line
    end,
    words == 1
  )
end

local DOUBT = "moonwarp: %s: the point in %s, in column %s, is read as a decimal point; "
  .. "if it separates thousands, remove it\n"

--- Among semicolons, 5.000 may be five thousand. Any other number with a point settles its column.
---@param doubts table<string, string|false> by column: its first such cell, or false once settled
---@param column string
---@param cell string
local function note_point(doubts, column, cell)
  if doubts[column] == false or not (cell:find(".", 1, true) and tonumber(cell)) then return end
  doubts[column] = not fields.decimal(cell, ";") and (doubts[column] or cell)
end

---@param reader mw.CsvReader
---@return table<string, number|string>[]
local function read_rows(reader)
  local line = find_header(reader)
  if not line then return {} end
  local columns, seen, named = reader.headings, {}, false
  for _, name in ipairs(columns) do
    if seen[name] then reader:refuse(line, "two columns are headed '%s'", name) end
    seen[name], named = name ~= "", named or not fields.number(name)
  end
  if not named then
    reader:refuse(line, "expected a header that names the columns, found numbers")
  end
  local doubts = {}
  local rows = reader:rows(function(cells)
    local row = {}
    for i, cell in ipairs(cells) do
      if reader.separator == ";" then note_point(doubts, columns[i], cell) end
      if cell ~= "" then
        row[columns[i]] = tonumber(cell) or fields.decimal(cell, reader.separator) or cell
      end
    end
    return row
  end)
  for _, name in ipairs(columns) do
    if doubts[name] then io.stderr:write(DOUBT:format(reader.path, doubts[name], name)) end
    -- Among numbers, NA and its like are gaps. Among other text, they are text.
    local has_numbers = false
    for _, row in ipairs(rows) do
      has_numbers = has_numbers or type(row[name]) == "number"
    end
    for _, row in ipairs(has_numbers and rows or {}) do
      if type(row[name]) == "string" and fields.is_missing(row[name]) then row[name] = nil end
    end
  end
  return rows
end

---@param path string
---@return table<string, number|string>[] rows
---@return string[] columns
local function read(path)
  local content, problem = text.read(path)
  if not content then errors.usage("mw.plot: cannot read %s", problem) end
  local reader = CsvReader.new(path, content)
  local ok, rows = pcall(read_rows, reader)
  if not ok then errors.usage("mw.plot: %s", rows) end
  if #rows == 0 then errors.usage("mw.plot: %s has no rows", path) end
  return rows, reader.headings
end

return read
