-- Makes arbitrary bytes fit for formats that must be UTF-8, and measures and shortens the result.

local utf8 = {}

-- The well-formed sequences of the Unicode standard, table 3-7.
local SEQUENCES = {
  "^[\194-\223][\128-\191]",
  "^\224[\160-\191][\128-\191]",
  "^[\225-\236\238\239][\128-\191][\128-\191]",
  "^\237[\128-\159][\128-\191]",
  "^\240[\144-\191][\128-\191][\128-\191]",
  "^[\241-\243][\128-\191][\128-\191][\128-\191]",
  "^\244[\128-\143][\128-\191][\128-\191]",
}

---@param run string bytes above 127
---@return string
local function repair_run(run)
  local parts, at = {}, 1
  while at <= #run do
    local sequence
    for _, pattern in ipairs(SEQUENCES) do
      sequence = sequence or run:match(pattern, at)
    end
    local byte = run:byte(at)
    parts[#parts + 1] = sequence or string.char(192 + math.floor(byte / 64), 128 + byte % 64)
    at = at + (sequence and #sequence or 1)
  end
  return table.concat(parts)
end

--- Valid UTF-8 comes back unchanged. Any other byte is read as Latin-1.
---@param text string
---@return string
function utf8.repair(text) return (text:gsub("[\128-\255]+", repair_run)) end

--- The place of the first byte that is not part of a character, or nil.
---@param text string
---@return integer?
function utf8.first_invalid(text)
  local at = 1
  while at <= #text do
    local lead = text:byte(at)
    if lead < 128 then
      at = at + 1
    elseif lead >= 194 and lead < 224 and bit.band(text:byte(at + 1) or 0, 192) == 128 then
      at = at + 2
    else
      local after
      for _, pattern in ipairs(SEQUENCES) do
        after = after or select(2, text:find(pattern, at))
      end
      if not after then return at end
      at = after + 1
    end
  end
  return nil
end

---@param code integer a code point
---@return string
function utf8.encode(code)
  local floor, char = math.floor, string.char
  if code < 0x80 then return char(code) end
  local last, middle = 0x80 + code % 64, 0x80 + floor(code / 64) % 64
  if code < 0x800 then return char(0xC0 + floor(code / 64), last) end
  if code < 0x10000 then return char(0xE0 + floor(code / 4096), middle, last) end
  return char(0xF0 + floor(code / 262144), 0x80 + floor(code / 4096) % 64, middle, last)
end

--- Valid UTF-8 on one line, with a space for each control character.
---@param text string
---@return string
function utf8.printable(text) return (utf8.repair(text):gsub("%c", " ")) end

--- Valid UTF-8 as it is, or cut between characters and ended with dots to fit `bytes`.
---@param text string
---@param bytes integer
---@return string
function utf8.shorten(text, bytes)
  if #text <= bytes then return text end
  return text:sub(1, bytes - 3):gsub("[\192-\255][\128-\191]*$", "") .. "..."
end

--- The number of characters in valid UTF-8.
---@param text string
---@return integer
function utf8.length(text) return select(2, text:gsub("[^\128-\191]", "")) end

return utf8
