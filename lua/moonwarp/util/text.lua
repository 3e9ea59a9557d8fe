-- Reads the text files that users write, however their editor saved them.

local ffi = require "ffi"
local utf8 = require "moonwarp.util.utf8"

local text = {}

-- Wide encodings are known by a byte-order mark, or else by the zero in an ASCII first character.
local WIDE = {
  { start = "^\255\254%z%z", width = 4, little = true },
  { start = "^%z%z\254\255", width = 4, little = false },
  { start = "^\255\254", width = 2, little = true },
  { start = "^\254\255", width = 2, little = false },
  { start = "^[\t\n\r -~]%z", width = 2, little = true },
  { start = "^%z[\t\n\r -~]", width = 2, little = false },
}

local ARCHIVES = {
  { start = "^\31\139\8", name = "gzip" },
  { start = "^PK\3", name = "zip" },
  { start = "^BZh%d1AY&SY", name = "bzip2" },
  { start = "^\2537zXZ", name = "xz" },
  { start = "^%(\181/\253", name = "zstd" },
  { start = "^" .. ("."):rep(257) .. "ustar[%z ][0 ][0%z]", name = "tar" },
}

-- A Lua string holds under 2 GiB. Real text shrinks some 5 to 30 times under gzip.
local MB = 1e6
local MOST_BYTES, ALWAYS_UNPACKED, MOST_EXPANSION = 2000 * MB, 128 * MB, 100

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
      local piece = utf8.encode(high and 0x10000 + (high - 0xD800) * 1024 + code - 0xDC00 or code)
      ffi.copy(output + size, piece, #piece)
      size, high = size + #piece, nil
    end
  end
  return not high and ffi.string(output, size) or nil
end

--- Turns CR LF, CR CR LF and a lone CR into LF.
---@param bytes string
---@return string
local function unix_line_ends(bytes)
  local to, size = ffi.new("uint8_t[?]", #bytes), 0
  for at = 1, #bytes do
    local byte = bytes:byte(at)
    if byte ~= 13 then
      to[size], size = byte, size + 1
    elseif bytes:byte(at + 1) ~= 10 and bytes:sub(at + 1, at + 2) ~= "\r\n" then
      to[size], size = 10, size + 1
    end
  end
  return ffi.string(to, size)
end

--- Says which line of a text is not UTF-8, if one is not.
---@param content string
---@return string? problem
function text.encoding_problem(content)
  local at = utf8.first_invalid(content)
  if not at then return nil end
  local line = select(2, content:sub(1, at):gsub("\n", "")) + 1
  return ("line %d is not UTF-8; save the file as UTF-8"):format(line)
end

--- Turns a file's bytes into UTF-8 with `\n` line ends and no byte-order mark. A legacy code page
--- is refused, since nothing in the file says which it is.
---@param bytes string
---@param legacy? boolean leaves the bytes of a legacy code page as they are instead
---@return string? text
---@return string? problem
function text.decode(bytes, legacy)
  for _, archive in ipairs(ARCHIVES) do
    if bytes:find(archive.start) then
      return nil, ("it is a %s archive, not text; unpack it first"):format(archive.name)
    end
  end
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
  if bytes:find("\r", 1, true) then bytes = unix_line_ends(bytes) end
  local problem = not legacy and text.encoding_problem(bytes)
  if problem then return nil, problem end
  return bytes
end

---@param bytes string
---@return string? unpacked
---@return string? problem
local function gunzip(bytes)
  local limit = math.min(math.max(ALWAYS_UNPACKED, MOST_EXPANSION * #bytes), MOST_BYTES)
  local unpacked, damage = require("moonwarp_bindings.zlib").gunzip(bytes, limit)
  if unpacked then return unpacked end
  if damage then return nil, "it is a damaged gzip file: " .. damage end
  local message = "it unpacks to over %.0f MB; the limit for a gzip file is %d MB or %d times"
    .. " its size, and %d MB for any file"
  return nil, message:format(limit / MB, ALWAYS_UNPACKED / MB, MOST_EXPANSION, MOST_BYTES / MB)
end

---@param file file*
---@return string? bytes
---@return string? problem
local function read_bytes(file)
  local first, problem = file:read(0) -- fails for a folder, whose size means nothing
  if not first then return not problem and "" or nil, problem end
  local size = file:seek "end" or 0
  if size > MOST_BYTES then
    return nil, ("it is over the limit of %d MB"):format(MOST_BYTES / MB)
  end
  file:seek "set"
  -- A read of a known size needs no growing buffer.
  local bytes, rest, failure = file:read(size) or "", file:read "*a"
  return rest and (rest == "" and bytes or bytes .. rest), failure
end

--- Reads and decodes a file, which may be gzipped. The message starts with the path.
---@param path string
---@param legacy? boolean as for `decode`
---@return string? text
---@return string? message
function text.read(path, legacy)
  local file, message = io.open(path, "rb")
  if not file then return nil, message end
  local content, problem = read_bytes(file)
  file:close()
  if content and content:find(ARCHIVES[1].start) then
    content, problem = gunzip(content)
  end
  if content then
    content, problem = text.decode(content, legacy)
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

--- The lines of decoded text, as a list.
---@param content string
---@return string[]
function text.list_lines(content)
  local lines = {}
  for number, line in text.lines(content) do
    lines[number] = line
  end
  return lines
end

return text
