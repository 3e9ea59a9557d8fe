-- Splits one line of a table that a person or a spreadsheet wrote.

local utf8 = require "moonwarp.util.utf8"

local fields = {}

local EXCERPT_BYTES = 43

---@param field string
---@return string
local function trim(field) return field:match "^%s*(.*%S)" or "" end

--- The first of semicolon, tab and comma that the line has outside quotes, or else a space.
---@param line string
---@return string
function fields.separator(line)
  local bare = trim(line):gsub('"[^"]*"', "q"):gsub("%s#%s.*", ""):gsub("%s{.*", "")
  if bare:find(";", 1, true) then return ";" end
  if bare:find "[^,]\t" then return "\t" end
  -- In "1 2 0,5" the comma is a decimal mark.
  return bare:find(",", 1, true) and not bare:find "^%d+ +%d+ " and "," or " "
end

--- Reads a quoted field, in which a doubled quote stands for one.
---@param line string
---@param at integer the place of the opening quote
---@return string? field nil if the quote is not closed
---@return integer? after
function fields.quoted(line, at)
  local close = line:find('"', at + 1, true)
  while close and line:sub(close + 1, close + 1) == '"' do
    close = line:find('"', close + 2, true)
  end
  if not close then return nil end
  return line:sub(at + 1, close - 1):gsub('""', '"'), close + 1
end

--- The trimmed fields, without a trailing comment or trailing empty ones. Spaces and tabs that
--- separate fields may repeat.
---@param line string
---@param separator string
---@return string[]? fields
---@return string? problem
function fields.split(line, separator)
  line = line:gsub("\194\160", " ") -- no-break spaces, from pasted text
  local list, at = {}, line:find "%S"
  local stop_pattern = separator == " " and "%s" or separator
  while at and line:sub(at, at) ~= "#" do
    local field
    if line:sub(at, at) == '"' then
      field, at = fields.quoted(line, at)
      if not field then return nil, "a quote is not closed" end
    end
    local stop = line:find(stop_pattern, at) or #line + 1
    local rest = line:sub(at, stop - 1)
    local comment = rest:find "%s#%s"
    rest = trim(comment and rest:sub(1, comment) or rest)
    if field and rest ~= "" then return nil, "text follows a closing quote" end
    list[#list + 1] = field and trim(field) or rest
    at = not comment and line:find("%S", stop + 1) or nil
  end
  while list[#list] == "" do
    list[#list] = nil
  end
  return list
end

--- Whether a line holds nothing but separators or a comment.
---@param line string
---@return boolean
function fields.is_blank(line)
  return line:find '^[%s,;"]*$' ~= nil
    or line:find "^%s*[#%%]" ~= nil
    or line:find "^%s*//" ~= nil
    or line:find "^sep=.$" ~= nil -- Excel's hint
end

--- Part of a line or field, quoted for a message.
---@param value string
---@return string
function fields.excerpt(value)
  return "'" .. utf8.shorten(utf8.printable(trim(value)), EXCERPT_BYTES) .. "'"
end

return fields
