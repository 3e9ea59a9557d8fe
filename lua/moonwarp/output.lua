--- Where committed output goes: printed text to the log, and emitted rows to CSV files.
--- No file is replaced until there is something to put in it or the model has started.
local errors = require "moonwarp.errors"
local native = require "moonwarp_bindings.native"

---@class mw.Output
local Output = {}
Output.__index = Output

local function check(path, ok, problem)
  if ok then return ok end
  errors.fail("cannot write %s: %s", path, (tostring(problem):gsub("^.*: ", "")))
end

local function make_folders(path)
  for at in path:gmatch ".()/" do
    native.make_folder(path:sub(1, at - 1))
  end
  check(path, native.make_folder(path))
end

--- Raises now if the output could not be written later.
---@param options mw.Options
---@param console? file* for text when there is no log; standard output by default
---@return mw.Output
function Output.new(options, console)
  local log = options.log
  if options.output then make_folders(options.output) end
  if type(log) == "string" then check(log, io.open(log, "a")):close() end
  return setmetatable({
    folder = options.output,
    log = log,
    file = not log and (console or io.stdout) or nil,
    streams = {},
  }, Output)
end

--- Call once the model has been set up.
function Output:start()
  if type(self.log) == "string" then self.file = check(self.log, io.open(self.log, "w")) end
end

---@param text string
function Output:print(text)
  if self.file then
    check(self.log or "the model's output", self.file:write(text))
  elseif type(self.log) == "function" then
    self.log(text)
  end
end

local function column_order(a, b)
  if type(a) ~= type(b) then return type(a) == "number" end
  return a < b
end

--- Rewrites the file with the stream's present columns, of which the last `added` are new.
local function widen(stream, added)
  local header = require("moonwarp.util.csv").line(stream.columns, #stream.columns)
  local path, draft = stream.path, stream.path .. ".new"
  check(path, stream.file:close())
  local old, new = check(path, io.open(path)), check(draft, io.open(draft, "w"))
  local padding, quoted, in_header = (","):rep(added), false, true
  check(draft, new:write(header))
  for line in old:lines() do
    if select(2, line:gsub('"', "")) % 2 == 1 then quoted = not quoted end
    if not in_header then check(draft, new:write(line, quoted and "" or padding, "\n")) end
    in_header = in_header and quoted
  end
  old:close()
  check(path, os.rename(draft, path))
  stream.file = new
end

--- Columns are `time`, `lp` and then the rows' fields, in order of first use and then of name.
---@param name string
---@param time number
---@param id integer
---@param row table
function Output:emit(name, time, id, row)
  local csv = require "moonwarp.util.csv"
  local stream = self.streams[name]
  if not stream then
    stream = { columns = { "time", "lp" }, has = { time = true, lp = true } }
    stream.path = self.folder .. "/" .. name .. ".csv"
    self.streams[name] = stream
  end
  local columns, added = stream.columns, {}
  for field in pairs(row) do
    if not stream.has[field] then added[#added + 1] = field end
  end
  table.sort(added, column_order)
  for _, field in ipairs(added) do
    columns[#columns + 1], stream.has[field] = field, true
  end
  if not stream.file then
    stream.file = check(stream.path, io.open(stream.path, "w"))
    check(stream.path, stream.file:write(csv.line(columns, #columns)))
  elseif #added > 0 then
    widen(stream, #added)
  end
  local cells = { time, id }
  for i = 3, #columns do
    cells[i] = row[columns[i]]
  end
  check(stream.path, stream.file:write(csv.line(cells, #columns)))
end

function Output:flush()
  if self.file then check(self.log or "the model's output", self.file:flush()) end
  for _, stream in pairs(self.streams) do
    if io.type(stream.file) == "file" then check(stream.path, stream.file:flush()) end
  end
end

--- Never raises: flush first to learn of a failure.
function Output:close()
  if self.log and self.file then self.file:close() end
  for _, stream in pairs(self.streams) do
    if io.type(stream.file) == "file" then stream.file:close() end
  end
  self.file, self.streams = nil, {}
end

return Output
