--- A file that Moonwarp writes. Every failure raises and names it, and it is not replaced until
--- `start`.
local errors = require "moonwarp.util.errors"

---@class mw.File
---@field path string
---@field private handle file*
---@field private borrowed? boolean
local File = {}
File.__index = File

--- Returns `ok`, or raises with the reason that a function of `io` or `os` gave.
---@generic T
---@param path string
---@param ok T?
---@param problem? string
---@return T
function File.check(path, ok, problem)
  ---@cast problem -? unless it is ok
  return ok or errors.fail("cannot write %s: %s", path, (problem:gsub("^.*: ", "")))
end

local check = File.check

--- Raises now if the file could not be written later.
---@param path string
---@return mw.File
function File.new(path)
  return setmetatable({ path = path, handle = check(path, io.open(path, "a")) }, File)
end

--- One that is open already, and stays open.
---@param handle file*
---@param name string for messages
---@return mw.File
function File.borrow(handle, name)
  return setmetatable({ path = name, handle = handle, borrowed = true }, File)
end

--- The old handle stays open until the new one is, so that the reader of a named pipe sees no end.
---@private
function File:reopen(mode)
  local handle = check(self.path, io.open(self.path, mode))
  self.handle:close()
  self.handle = handle
end

--- Replaces what the file holds.
---@param heading? string
---@return mw.File
function File:start(heading)
  if self.borrowed then return self end
  self:reopen "w"
  self:write(heading or "")
  return self
end

--- In place of `start`: keeps what the file now holds, though it may have been replaced.
function File:go_on() self:reopen "a" end

---@param text string
function File:write(text) check(self.path, self.handle:write(text)) end

function File:flush() check(self.path, self.handle:flush()) end

-- Where a compiled `write` or `flush` fails, LuaJIT calls it again in the interpreter. The C
-- library has dropped its buffer by then, so the second call succeeds and the loss would go unseen.
jit.off(File.write)
jit.off(File.flush)

---@private
function File:release()
  local release = self.borrowed and self.handle.flush or self.handle.close
  return release(self.handle)
end

--- Closes the file, and raises if some of it could not be written.
function File:finish() check(self.path, self:release()) end

--- Never raises: flush first to learn of a failure.
function File:close()
  if io.type(self.handle) == "file" then self:release() end
end

return File
