--- The CSV file of one emitted stream. Its columns are `time`, `lp` and then the rows' fields, in
--- order of first use and then of name.
local File = require "moonwarp.output.file"
local csv = require "moonwarp.util.csv"

---@class mw.Stream
---@field path string
---@field file? mw.File from the first row on
---@field private columns (string|number)[]
---@field private has table<string|number, true>
local Stream = {}
Stream.__index = Stream

local BLOCK = 2 ^ 16

---@param path string
---@return mw.Stream
function Stream.new(path)
  local self = { path = path, columns = { "time", "lp" }, has = { time = true, lp = true } }
  return setmetatable(self, Stream)
end

local function column_order(a, b)
  if type(a) ~= type(b) then return type(a) == "number" end
  return a < b
end

--- Rewrites the file with the present columns, of which the last `added` are new. It reads blocks,
--- since reading lines would lose what follows a zero byte.
---@private
function Stream:widen(added)
  local path, draft = self.path, self.path .. ".new"
  self.file:flush()
  self.file:close()
  self.file = File.new(draft):start(csv.line(self.columns))
  local ending, quoted, in_header = (","):rep(added) .. "\n", false, true
  local old = File.check(path, io.open(path))
  for block in old:lines(BLOCK) do
    for text, mark in block:gmatch '([^"\n]*)(.?)' do
      if mark == '"' then quoted = not quoted end
      local ends_row = mark == "\n" and not quoted
      if not in_header then self.file:write(text .. (ends_row and ending or mark)) end
      in_header = in_header and not ends_row
    end
  end
  old:close()
  self.file:flush()
  File.check(path, os.rename(draft, path))
  self.file.path = path
end

---@param time number
---@param id integer
---@param row table
function Stream:add(time, id, row)
  local columns, added = self.columns, {}
  for field in pairs(row) do
    if not self.has[field] then added[#added + 1] = field end
  end
  table.sort(added, column_order)
  for _, field in ipairs(added) do
    columns[#columns + 1], self.has[field] = field, true
  end
  if not self.file then
    self.file = File.new(self.path):start(csv.line(columns))
  elseif #added > 0 then
    self:widen(#added)
  end
  local cells = { time, id }
  for i = 3, #columns do
    cells[i] = row[columns[i]]
  end
  self.file:write(csv.line(cells, #columns))
end

return Stream
