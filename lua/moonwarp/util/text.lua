-- Reads the text files that users write, however their editor saved them.

local ffi = require "ffi"
local utf8 = require "moonwarp.util.utf8"

local text = {}

local floor, char = math.floor, string.char

-- Wide encodings are known by a byte-order mark, or else by the zero in an ASCII first character.
local WIDE = {
  { start = "^\255\254%z%z", width = 4, little = true },
  { start = "^%z%z\254\255", width = 4, little = false },
  { start = "^\255\254", width = 2, little = true },
  { start = "^\254\255", width = 2, little = false },
  { start = "^[\t\n\r -~]%z", width = 2, little = true },
  { start = "^%z[\t\n\r -~]", width = 2, little = false },
}

local ARCHIVES = { ["\31\139\8"] = "gzip", ["PK\3"] = "zip" }

---@param code integer
---@return string
local function encode(code)
  if code < 0x80 then return char(code) end
  local last, middle = 0x80 + code % 64, 0x80 + floor(code / 64) % 64
  if code < 0x800 then return char(0xC0 + floor(code / 64), last) end
  if code < 0x10000 then return char(0xE0 + floor(code / 4096), middle, last) end
  return char(0xF0 + floor(code / 262144), 0x80 + floor(code / 4096) % 64, middle, last)
end

--- Converts UTF-16 or UTF-32 to UTF-8, or returns nil if it is malformed.
---@param bytes string
---@param width integer
---@param little boolean
---@return string?
local function narrow(bytes, width, little)
  if #bytes % width ~= 0 then return nil end
  local output, size, high = ffi.new("char[?]", #bytes / 2 * 3), 0, nil
  for at = 0, #bytes - 1, width do
    local code = 0
    for i = 1, width do
      code = code * 256 + bytes:byte(at + (little and width + 1 - i or i))
    end
    local is_low = code >= 0xDC00 and code < 0xE000
    if is_low ~= (high ~= nil) or code > 0x10FFFF then return nil end
    if code >= 0xD800 and code < 0xDC00 then
      high = code
    else
      local piece = encode(high and 0x10000 + (high - 0xD800) * 1024 + code - 0xDC00 or code)
      ffi.copy(output + size, piece, #piece)
      size, high = size + #piece, nil
    end
  end
  return not high and ffi.string(output, size) or nil
end

--- Turns a file's bytes into UTF-8 with `\n` line ends and no byte-order mark. A legacy code page
--- is refused, since nothing in the file says which it is.
---@param bytes string
---@return string? text
---@return string? problem
function text.decode(bytes)
  local archive = ARCHIVES[bytes:sub(1, 3)]
  if archive then return nil, ("it is a %s archive, not text; unpack it first"):format(archive) end
  for _, encoding in ipairs(WIDE) do
    if bytes:find(encoding.start) then
      local narrowed = narrow(bytes, encoding.width, encoding.little)
      if not narrowed then return nil, ("it is not valid UTF-%d"):format(encoding.width * 8) end
      bytes = narrowed
      break
    end
  end
  if bytes:find("\0", 1, true) then return nil, "it is not a text file" end
  if bytes:sub(1, 3) == "\239\187\191" then bytes = bytes:sub(4) end
  if bytes:byte(-1) == 26 then bytes = bytes:sub(1, -2) end -- the end mark of DOS tools
  if bytes:find("\r", 1, true) then bytes = bytes:gsub("\r\r?\n", "\n"):gsub("\r", "\n") end
  if not bytes:find "^[\1-\127]*$" then
    for number, line in text.lines(bytes) do
      if utf8.repair(line) ~= line then
        return nil, ("line %d is not UTF-8; save the file as UTF-8"):format(number)
      end
    end
  end
  return bytes
end

--- Reads and decodes a file. The message starts with the path.
---@param path string
---@return string? text
---@return string? message
function text.read(path)
  local file, message = io.open(path, "rb")
  if not file then return nil, message end
  local content, problem = file:read "*a"
  file:close()
  if content then
    content, problem = text.decode(content)
  end
  if not content then return nil, ("%s: %s"):format(path, problem) end
  return content
end

--- Iterates over the numbers and contents of the lines of decoded text.
---@param content string
---@return fun(): integer?, string?
function text.lines(content)
  local at, number = 1, 0
  return function()
    if at > #content then return nil end
    local start, stop = at, content:find("\n", at, true) or #content + 1
    at, number = stop + 1, number + 1
    return number, content:sub(start, stop - 1)
  end
end

return text
