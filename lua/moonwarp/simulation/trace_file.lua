--- A file of events, one a line. It is not replaced until `start`.
local errors = require "moonwarp.errors"
local events = require "moonwarp.simulation.events"

---@class mw.TraceFile
local TraceFile = {}
TraceFile.__index = TraceFile

function TraceFile:check(ok, problem)
  return ok or errors.fail("cannot write %s: %s", self.path, (problem:gsub("^.*: ", "")))
end

--- Raises now if the file could not be written later.
---@param path string
---@return mw.TraceFile
function TraceFile.new(path)
  local self = setmetatable({ path = path }, TraceFile)
  self.file = self:check(io.open(path, "a"))
  return self
end

function TraceFile:start()
  -- The first handle stays open until now, so that the reader of a named pipe sees no end.
  local file = self:check(io.open(self.path, "w"))
  self.file:close()
  self.file = file
  self:check(file:write(events.TRACE_HEADING))
end

---@param event mw.Event
function TraceFile:write(event) self:check(self.file:write(events.trace_line(event))) end

function TraceFile:flush() self:check(self.file:flush()) end

--- Never raises: flush first to learn of a failure.
function TraceFile:close()
  if io.type(self.file) == "file" then self.file:close() end
end

return TraceFile
