-- Splits a table into a header and rows of cells, as RFC 4180 describes, for `mw.read_csv` and
-- `mw.plot`. It also takes semicolons, tabs or spaces between cells, titles above the header, and
-- comments where they cannot be data.

local fields = require "moonwarp.util.fields"

---@class mw.CsvReader
---@field path string
---@field content string
---@field at integer where the next record starts
---@field line integer its line
---@field comments? boolean true if every line that looks like a comment is one, false if none is
---@field separator string
---@field headings string[]
local CsvReader = {}
CsvReader.__index = CsvReader

---@param path string
---@param content string decoded text
---@param comments? boolean
---@return mw.CsvReader
function CsvReader.new(path, content, comments)
  return setmetatable(
    { path = path, content = content .. "\n", at = 1, line = 1, comments = comments },
    CsvReader
  )
end

--- Raises an error about a line of the file.
---@param line integer
---@param format string
function CsvReader:refuse(line, format, ...)
  error(("%s:%d: %s"):format(self.path, line, format:format(...)), 0)
end

local function next_line(reader)
  return reader.content:sub(reader.at, reader.content:find("\n", reader.at, true) - 1)
end

local function advance(reader, record)
  reader.at, reader.line = reader.at + #record + 1, reader.line + 1
  if record:find("\n", 1, true) then
    reader.line = reader.line + select(2, record:gsub("\n", ""))
  end
end

--- The record that starts with this line. It goes on while a quoted cell is open.
local function record_of(reader, line, separator)
  if not line:find('"', 1, true) then return line end
  local content, at = reader.content, reader.at
  local stop = separator == " " and "%s" or "[\n" .. separator .. "]"
  while true do
    at = content:match("^ *()", at)
    if separator == " " and content:sub(at, at) == "#" then stop = "\n" end
    if content:sub(at, at) == '"' then at = select(2, fields.quoted(content, at)) end
    if not at then return line end
    at = content:find(stop, at) + 1
    if content:sub(at - 1, at - 1) == "\n" then return content:sub(reader.at, at - 2) end
  end
end

--- A line, with enough of what follows to show its separator if a quote is left open on it.
local function outside_quotes(reader, line)
  if select(2, line:gsub('"', "")) % 2 == 0 then return line end
  return record_of(reader, line, ",;\t")
end

--- Reads up to the first line that `accept` takes as the header. Those above it are titles.
---@param accept fun(cells: string[], separator: string, line: integer, is_comment: boolean): any
---@param one_column? boolean whether a space is part of a heading
---@return any accepted what `accept` returned; nil if no line would do
function CsvReader:find_header(accept, one_column)
  local declared = self.content:match '^"?sep=([,;:|\t])"?\n' -- Excel's hint
  self.at, self.line = 1, 1
  if declared then advance(self, next_line(self)) end
  while self.at <= #self.content do
    local line = next_line(self)
    for _, literal in ipairs { true, false } do
      local separator = declared or fields.separator(outside_quotes(self, line), literal)
      if separator == " " and one_column then separator = "," end
      local record = record_of(self, line, separator)
      -- A header may be commented out, or have a heading that starts with #.
      for _, text in ipairs { record:gsub("^%s*#", ""), separator ~= " " and record or nil } do
        local cells = fields.split(text, separator, math.huge, literal and separator ~= " ") or {}
        local accepted = cells[1] and accept(cells, separator, self.line, fields.is_blank(line))
        if accepted then
          self.headings, self.separator = cells, separator
          advance(self, record)
          return accepted
        end
      end
    end
    advance(self, line)
  end
  return nil
end

--- For a file without a header. The separator is one that gives the first row that many cells.
---@param headings string[]
function CsvReader:set_header(headings)
  local content = self.content
  local first = self:find_header(function(_, separator, line, is_comment)
    local is_remark = is_comment and not content:find("^#%S", self.at)
    return not is_remark and { at = self.at, line = line, separator = separator }
  end, #headings == 1)
  self.headings, self.separator = headings, first and first.separator or ","
  if not first then return end
  self.at, self.line = first.at, first.line
  local line = next_line(self)
  for _, separator in ipairs { first.separator, ",", ";", "\t" } do
    if
      #(fields.split(record_of(self, line, separator), separator, #headings, true) or {})
      == #headings
    then
      self.separator = separator
      return
    end
  end
  if #headings == 1 then self.separator = "," end
end

local function to_row(reader, record, convert, literal)
  local headings, separator = reader.headings, reader.separator
  local cells, problem = fields.split(record, separator, #headings, literal)
  if not cells then return nil, problem end
  if #cells > #headings then
    return nil, ("there are %d values under %d headings"):format(#cells, #headings)
  end
  -- Headings that were lined up with several tabs leave such a gap.
  for place = 2, separator == "\t" and #cells or 0 do
    if cells[place] ~= "" and headings[place] == "" then
      return nil, fields.excerpt(cells[place]) .. " has no heading; put one tab between columns"
    end
  end
  return convert(cells, record)
end

--- The row in a record; or false if it is a comment; or nil and a problem.
local function read_record(reader, record, line, convert)
  local always = reader.comments or reader.comments == nil and reader.separator == " "
  local is_marked = line:find "^%s*[#%%/]" and fields.is_blank(line)
  local is_empty = fields.is_blank(record:gsub('"%s*"', ""):gsub('"', "q"), true)
  if is_empty or always and is_marked then return false end
  local row, problem = to_row(reader, record, convert, not always)
  if always or reader.comments == false then return row, problem end
  if is_marked then
    local is_spaced = line:find "^%s*[#%%/]+%f[%s%z]"
    local size = 1 + select(2, line:gsub(reader.separator, ""))
    local is_short = size < #reader.headings and (is_spaced or size == 1)
    if is_short or is_spaced and not row then return false end
    return row, problem and problem .. "; set comments = true if the line is a comment"
  end
  return row or record:find "%s#%s" and to_row(reader, record, convert, false) or nil, problem
end

--- Reads the rest of the file.
---@param convert fun(cells: string[], record: string): table?, string? a row, or a problem
---@return table[] rows
---@return integer[] lines on which they start
function CsvReader:rows(convert)
  local rows, lines = {}, {}
  while self.at <= #self.content do
    local line = next_line(self)
    local record = record_of(self, line, self.separator)
    local row, problem = read_record(self, record, line, convert)
    if row == nil then self:refuse(self.line, "%s", problem) end
    if row then
      rows[#rows + 1], lines[#lines + 1] = row, self.line
    end
    advance(self, row and record or line)
  end
  return rows, lines
end

return CsvReader
