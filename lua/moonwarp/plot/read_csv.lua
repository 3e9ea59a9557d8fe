-- Reads a CSV file, such as an emitted stream or a sweep's export, into rows for plotting.
-- The first line names the columns; commas, semicolons or tabs separate them.

local errors = require "moonwarp.errors"
local fields = require "moonwarp.util.fields"
local text = require "moonwarp.util.text"

---@param content string
---@return string
local function separator_of(content)
  local header = content:match "[^\n]*%w[^\n]*" or ""
  return header:gsub('"[^"]*"', ""):match "[,;\t]" or ","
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

---@param path string
---@return table<string, number|string>[] rows
---@return string[] columns
local function read(path)
  local content, problem = text.read(path)
  if not content then errors.usage("mw.plot: cannot read %s", problem) end
  local declared, rest = content:match "^sep=(.)\n(.*)$"
  content = (rest or content) .. "\n"
  local stop = "[\n" .. (declared or separator_of(content)):gsub("%p", "%%%0") .. "]"
  local rows, columns, at = {}, nil, 1
  local function refuse(start, cause)
    local line = select(2, content:sub(1, start - 1):gsub("\n", "")) + (declared and 2 or 1)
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
    elseif filled > 0 then
      if filled > #columns then
        refuse(start, ("%d cells, but the first line names %d columns"):format(filled, #columns))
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
