-- Reads a CSV file, such as an emitted stream or a sweep's export, into rows for plotting.
-- A header names the columns; commas, semicolons or tabs separate them. Unlike `mw.read_csv`, it
-- takes whatever columns there are, and the cells of several lines that Moonwarp itself writes.

local errors = require "moonwarp.util.errors"
local fields = require "moonwarp.util.fields"
local text = require "moonwarp.util.text"

--- Skips titles: comments, and the lines of under two cells that stand above a wider one.
---@param content string ends in a newline
---@return integer start of the header
---@return string separator
local function find_header(content)
  local declared, after = content:match "^sep=(.)\n()"
  if declared then return after, declared end
  for start, line in content:gmatch "()([^\n]*)\n" do
    local bare = line:gsub('"[^"]*"', "q")
    if not fields.is_blank(line) and bare:find "[,;\t]%s*[^%s,;]" then
      return start, bare:match "[,;\t]"
    end
  end
  return 1, ","
end

--- Reads the cell at `at`, and returns it with the position of what ends it.
---@param content string ends in a newline
---@param at integer
---@param stop string a pattern for the end of a cell
---@return string? cell nil if a quote is left open
---@return integer
local function read_cell(content, at, stop)
  local start = content:match('^ *()"', at)
  if not start then
    local last = content:find(stop, at)
    return content:sub(at, last - 1):match "^%s*(.-)%s*$", last
  end
  local cell, after = fields.quoted(content, start)
  return cell, cell and content:find(stop, after) or at
end

---@param columns string[]
---@return string?
local function header_fault(columns)
  local seen, named = {}, false
  for _, name in ipairs(columns) do
    if seen[name] then return ("two columns are headed '%s'"):format(name) end
    seen[name], named = name ~= "", named or not fields.number(name)
  end
  return not named and "expected a header that names the columns, found numbers" or nil
end

---@param path string
---@return table<string, number|string>[] rows
---@return string[] columns
local function read(path)
  local content, problem = text.read(path)
  if not content then errors.usage("mw.plot: cannot read %s", problem) end
  content = content .. "\n"
  local at, separator = find_header(content)
  local stop = "[\n" .. separator:gsub("%p", "%%%0") .. "]"
  local rows, columns = {}, nil
  local function refuse(start, cause)
    local line = select(2, content:sub(1, start - 1):gsub("\n", "")) + 1
    errors.usage("mw.plot: %s:%d: %s", path, line, cause)
  end

  while at <= #content do
    local cells, filled, start = {}, 0, at
    repeat
      local cell, last = read_cell(content, at, stop)
      if not cell then refuse(start, "a quote is never closed") end
      cells[#cells + 1], at = cell, last + 1
      if cell ~= "" then filled = #cells end
    until content:sub(last, last) == "\n"
    if filled > 0 and not columns then
      columns = { unpack(cells, 1, filled) }
      local fault = header_fault(columns)
      if fault then refuse(start, fault) end
    elseif filled > 0 then
      if filled > #columns then
        refuse(start, ("%d cells, but the header names %d columns"):format(filled, #columns))
      end
      local row = {}
      for i = 1, filled do
        if cells[i] ~= "" then row[columns[i]] = tonumber(cells[i]) or cells[i] end
      end
      rows[#rows + 1] = row
    end
  end
  if #rows == 0 then errors.usage("mw.plot: %s has no rows", path) end
  return rows, columns
end

return read
