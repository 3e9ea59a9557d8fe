--- The CSV file of one emitted stream. Its columns are `time`, `lp` and then the rows' fields, in
--- order of first use and then of name.
local File = require "moonwarp.output.file"
local csv = require "moonwarp.util.csv"

---@class mw.Stream
---@field path string
---@field file? mw.File from the first row on
---@field durable? boolean a snapshot on disk counts on its rows
---@field columns (string|number)[]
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

--- One whose file exists, and has these columns.
---@param path string
---@param columns (string|number)[]
---@return mw.Stream
function Stream.go_on(path, columns)
  local self = Stream.new(path)
  for i, field in ipairs(columns) do
    self.columns[i], self.has[field] = field, true
  end
  self.file, self.durable = File.new(path), true
  return self
end

--- Shows `visit` each whole row of a file, with its line end, until that returns true. It reads
--- blocks, since reading lines would lose what follows a zero byte.
---@param path string
---@param visit fun(row: string): boolean?
function Stream.each_row(path, visit)
  local file, start, quoted = File.check(path, io.open(path)), "", false
  for block in file:lines(BLOCK) do
    local from = 1
    for at, mark in block:gmatch '()(["\n])' do
      if mark == '"' then
        quoted = not quoted
      elseif not quoted then
        if visit(start .. block:sub(from, at)) then return file:close() end
        start, from = "", at + 1
      end
    end
    start = start .. block:sub(from)
  end
  file:close()
end

--- Rewrites the file with the present columns, of which the last `added` are new.
---@private
function Stream:widen(added)
  local path, draft = self.path, self.path .. ".new"
  self.file:flush()
  self.file:close()
  self.file = File.new(draft):start(csv.line(self.columns))
  local ending, in_header = (","):rep(added) .. "\n", true
  Stream.each_row(path, function(row)
    if not in_header then self.file:write(row:sub(1, -2) .. ending) end
    in_header = false
  end)
  self.file:flush()
  if self.durable then File.check(path, require("moonwarp_bindings.posix").sync(draft)) end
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
