--- Plain data over the standard streams that mpirun forwards to and from rank 0.
---
--- Those are meant for text, and mpirun may add its own. So a frame is sent as lines, each with a
--- mark that gives the format's version, a kind, a checksum and a piece of the data. The bytes that
--- a terminal would alter are escaped, and so is the colon, to tell mpirun's tags from data.
---
--- Open MPI 5 damages standard input once rank 0's pipe is full, at about 64 kB. So a long frame
--- can be cut into pieces, each of which waits until the one before is acknowledged.
local bit = require "bit"
local buffer = require "string.buffer"
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Frames
---@field ended boolean whether the other end has gone
---@field piece_bytes number the most data in a line that is sent; no limit by default
---@field private unsent string[] frames, of which the first has been sent up to `offset`
---@field private input integer
---@field private output integer
---@field private on_text? fun(text: string)
---@field package line string.buffer the start of the line that is being read
---@field package pieces string.buffer the start of the frame that is being read
local Frames = {}
Frames.__index = Frames

local MARK, CHUNK = "<moonwarp frame 2>", 65536
local LAST, MORE, ACKNOWLEDGE = ".", "+", "!"
local escapes = { ["\n"] = "\\n", ["\r"] = "\\r", ["\\"] = "\\\\", [":"] = "\\c" }
local originals = { n = "\n", r = "\r", ["\\"] = "\\", c = ":" }
local chunk = ffi.new("char[?]", CHUNK)

local remainders = ffi.new "int32_t[256]"
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do
    crc = bit.bxor(bit.rshift(crc, 1), bit.band(-bit.band(crc, 1), 0xedb88320))
  end
  remainders[byte] = crc
end

--- A CRC-32 that runs on through all the lines, so that a lost or repeated line shows too.
local function checksum(crc, text)
  for i = 1, #text do
    crc = bit.bxor(bit.rshift(crc, 8), remainders[bit.band(bit.bxor(crc, text:byte(i)), 255)])
  end
  return crc
end

--- What a stream holds now, which may be nothing; nil at its end.
---@param stream integer
---@return string?
function Frames.read_some(stream)
  local count = C.mw_stream_read(stream, chunk, CHUNK)
  return count >= 0 and ffi.string(chunk, count) or nil
end

---@param input integer
---@param output integer
---@param on_text? fun(text: string) takes the lines that are not frames; without it they are damage
---@return mw.Frames
function Frames.new(input, output, on_text)
  local self = { input = input, output = output, on_text = on_text, ended = false }
  self.unread, self.line, self.pieces = "", buffer.new(), buffer.new()
  self.unsent, self.offset, self.piece_bytes = {}, 0, math.huge
  self.sent_checksum, self.received_checksum = -1, -1
  return setmetatable(self, Frames)
end

---@private
function Frames:write(kind, piece)
  self.sent_checksum = checksum(checksum(self.sent_checksum, kind), piece)
  local line = MARK .. bit.tohex(self.sent_checksum) .. kind .. piece .. "\n"
  C.mw_stream_write(self.output, line, #line) -- reading shows whether the other end has gone
end

--- Writes up to the first piece that needs an acknowledgement.
---@private
function Frames:flush()
  while self.unsent[1] do
    local from = self.offset
    if #self.unsent[1] - from > self.piece_bytes then
      self.offset = from + self.piece_bytes
      return self:write(MORE, self.unsent[1]:sub(from + 1, self.offset))
    end
    self.offset = 0
    self:write(LAST, table.remove(self.unsent, 1):sub(from + 1))
  end
end

--- Never waits for the other end: the further pieces of a long frame go out during `receive`.
---@param value table
function Frames:send(value)
  table.insert(self.unsent, (buffer.encode(value):gsub("[\n\r\\:]", escapes)))
  if #self.unsent == 1 then self:flush() end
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

local function report_damage()
  errors.fail "mpirun damaged what it passes to or from rank 0; start Moonwarp under mpirun instead"
end

--- Takes what follows a mark, and returns the frame if that is now whole.
---@private
function Frames:take(text)
  local kind, piece = text:sub(9, 9), text:sub(10)
  self.received_checksum = checksum(checksum(self.received_checksum, kind), piece)
  if text:sub(1, 8) ~= bit.tohex(self.received_checksum) then report_damage() end
  if kind == ACKNOWLEDGE then return self:flush() end
  self.pieces:put(piece)
  if kind == MORE then return self:write(ACKNOWLEDGE, "") end
  return buffer.decode((self.pieces:get():gsub("\\(.)", originals)))
end

--- The next frame, if all of it has come. Never waits.
---@return table?
function Frames:receive()
  for line in self.next_line, self do
    local bare = untagged(line)
    local _, last = bare:find(MARK, 1, true)
    local frame = last and self:take(bare:sub(last + 1))
    if frame then return frame end
    if not last then
      (self.on_text or report_damage --[[@as function]])(line .. "\n")
    end
  end
  return nil
end

return Frames
