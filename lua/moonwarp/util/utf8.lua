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
