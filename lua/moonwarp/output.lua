--- Where committed output goes: printed text to the log, and emitted rows to CSV files.
--- No file is replaced until there is something to put in it or the model has started. Only the
--- host writes: workers and other ranks pass their output to it.
local File = require "moonwarp.output.file"
local native = require "moonwarp_bindings.native"

---@class mw.Output
---@field streams table<string, mw.Stream>
---@field private folder? string
---@field private log? string|fun(text: string)
---@field file? mw.File takes the text, unless the log is a function
local Output = {}
Output.__index = Output

local function make_folders(path)
  for at in path:gmatch ".()/" do
    native.make_folder(path:sub(1, at - 1))
  end
  File.check(path, native.make_folder(path))
end

--- Raises now if the output could not be written later.
---@param options mw.Options
---@param console? file* for text when there is no log; standard output by default
---@return mw.Output
function Output.new(options, console)
  local log = options.log
  if options.output then make_folders(options.output) end
  local file = type(log) == "string" and File.new(log)
    or not log and File.borrow(console or io.stdout, "the model's output")
    or nil
  return setmetatable({ folder = options.output, log = log, file = file, streams = {} }, Output)
end

--- Call once the model has been set up.
function Output:start()
  if self.file then self.file:start() end
end

---@param text string
function Output:print(text)
  if self.file then return self.file:write(text) end
  self.log(text)
end

--- The file of a stream.
---@param name string
---@return string
function Output:path_of(name) return self.folder .. "/" .. name .. ".csv" end

--- Has a stream go on at the end of its file, which has these columns.
---@param name string
---@param columns (string|number)[]
function Output:go_on(name, columns)
  self.streams[name] = require("moonwarp.output.stream").go_on(self:path_of(name), columns)
end

---@param name string the stream's
---@param time number
---@param id integer
---@param row table
function Output:emit(name, time, id, row)
  self.streams[name] = self.streams[name]
    or require("moonwarp.output.stream").new(self:path_of(name))
  self.streams[name]:add(time, id, row)
end

---@private
function Output:each_file(action)
  if self.file then action(self.file) end
  for _, stream in pairs(self.streams) do
    if stream.file then action(stream.file) end
  end
end

function Output:flush() self:each_file(File.flush) end

--- Never raises: flush first to learn of a failure.
function Output:close() self:each_file(File.close) end

return Output
