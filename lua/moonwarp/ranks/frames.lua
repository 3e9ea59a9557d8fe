--- Plain data over the standard streams that mpirun forwards to and from rank 0.
---
--- Those are meant for text, and mpirun may add its own. So a frame is one line, after a mark that
--- gives the format's version, with the bytes that a terminal would alter escaped. So is the colon,
--- by which mpirun's tags can be told from data.
local buffer = require "string.buffer"
local ffi = require "ffi"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Frames
---@field ended boolean whether the other end has gone
local Frames = {}
Frames.__index = Frames

local MARK, CHUNK = "<moonwarp frame 1>", 65536
local escapes = { ["\n"] = "\\n", ["\r"] = "\\r", ["\\"] = "\\\\", [":"] = "\\c" }
local originals = { n = "\n", r = "\r", ["\\"] = "\\", c = ":" }
local chunk = ffi.new("char[?]", CHUNK)

--- What a stream holds now, which may be nothing; nil at its end.
---@param stream integer
---@return string?
function Frames.read_some(stream)
  local count = C.mw_stream_read(stream, chunk, CHUNK)
  return count >= 0 and ffi.string(chunk, count) or nil
end

---@param input integer
---@param output integer
---@param on_text? fun(text: string) takes the lines that are not frames
---@return mw.Frames
function Frames.new(input, output, on_text)
  local self = { input = input, output = output, on_text = on_text, ended = false }
  self.unread, self.line = "", buffer.new()
  return setmetatable(self, Frames)
end

---@param value table
function Frames:send(value)
  local line = MARK .. buffer.encode(value):gsub("[\n\r\\:]", escapes) .. "\n"
  C.mw_stream_write(self.output, line, #line) -- reading shows whether the other end has gone
end

---@private
function Frames:next_line()
  while true do
    local at = self.unread:find("\n", 1, true)
    self.line:put(self.unread:sub(1, at and at - 1))
    if at then
      self.unread = self.unread:sub(at + 1)
      return self.line:get()
    end
    local more = Frames.read_some(self.input)
    self.unread, self.ended = more or "", not more
    if self.unread == "" then return nil end
  end
end

--- With --tag-output or --timestamp-output, mpirun tags each piece that it reads, even in mid-line.
local function untagged(line)
  if not line:find("<stdout>:", 1, true) then return line end
  line = line:gsub("%[%d+,%d+%]<stdout>:", "<stdout>:")
  return (line:gsub("%a%a%a %a%a%a .%d %d%d:%d%d:%d%d %d+<stdout>:", ""):gsub("<stdout>:", ""))
end

--- The next frame, if all of it has come. Never waits.
---@return table?
function Frames:receive()
  for line in self.next_line, self do
    local bare = untagged(line)
    local _, last = bare:find(MARK, 1, true)
    if last then return buffer.decode((bare:sub(last + 1):gsub("\\(.)", originals))) end
    if self.on_text then self.on_text(line .. "\n") end
  end
  return nil
end

return Frames
