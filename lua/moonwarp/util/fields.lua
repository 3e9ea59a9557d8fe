-- Splits one line of a table that a person or a spreadsheet wrote.

local utf8 = require "moonwarp.util.utf8"

local fields = {}

local EXCERPT_BYTES = 43

---@param field string
---@return string
local function trim(field)
  local start = field:find "%S"
  return start and field:match(".*%S", start) or ""
end

fields.trim = trim

--- The first of semicolon, tab and comma that the line has outside quotes, or else a space.
---@param line string
---@param literal? boolean whether # is data
---@return string
function fields.separator(line, literal)
  local bare = trim(line):gsub('"[^"]*"', "q"):gsub("%s{.*", "")
  if not literal then bare = bare:gsub("%s#%s.*", "") end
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

--- Whether text starts as a spreadsheet's error does, such as #N/A or #DIV/0!.
local function is_error(text) return text:find "^%s*#N/A" or text:find "^%s*#%u[%u/0]+[!?]" end

--- Between words a # starts a comment. Between cells it needs a space after it, since spreadsheets
--- do not quote a value such as #f00.
local function starts_comment(line, at, separator)
  if line:byte(at) ~= 35 or is_error(line:sub(at, at + 20)) then return false end
  return separator == " " or line:find("^%s# ", at - 1) ~= nil
end

--- `start` is the pattern for a field's first character.
local function split(line, separator, start, literal)
  local list, at = {}, line:find(start)
  local stop_pattern = separator == " " and "%s" or separator
  while at and (literal or not starts_comment(line, at, separator)) do
    local field
    if line:sub(at, at) == '"' then
      field, at = fields.quoted(line, at)
      if not field then return nil, "a quote is not closed" end
    end
    local stop = line:find(stop_pattern, at) or #line + 1
    local rest = line:sub(at, stop - 1)
    local comment = not literal and rest:find "%s#%s"
    rest = trim(comment and rest:sub(1, comment) or rest)
    if field and rest ~= "" then return nil, "text follows a closing quote" end
    list[#list + 1] = field and trim(field) or rest
    at = not comment and line:find(start, stop + 1) or nil
  end
  while list[#list] == "" do
    list[#list] = nil
  end
  return list
end

--- The trimmed fields, without a trailing comment or trailing empty ones. Spaces between fields may
--- repeat. So may tabs, unless the line fits `width` columns with a field before each tab.
---@param line string
---@param separator string
---@param width? number
---@param literal? boolean whether # is data
---@return string[]? fields
---@return string? problem
function fields.split(line, separator, width, literal)
  line = line:gsub("\194\160", " ") -- no-break spaces, from pasted text
  local cells = width and separator == "\t" and split(line, separator, "[%S\t]", literal)
  if cells and #cells <= width then return cells end
  return split(line, separator, "%S", literal)
end

--- The value of a field that is a number in decimal digits, such as 7, 7.0 or 7e+00.
---@param field string?
---@return number?
function fields.number(field)
  return field and field:find "^[-+]?%d[%d.eE+-]*$" and tonumber(field) or nil
end

--- The finite number in a cell. A decimal comma is read unless it could also separate thousands.
--- So could a point, in the locales whose spreadsheets write semicolons.
---@param cell string
---@param separator string
---@return number?
---@return string? problem
function fields.decimal(cell, separator)
  local plain = cell:gsub("^\226\136\146", "-")
  local mark = plain:match "^[+-]?[1-9]%d?%d?([,.])%d%d%d$"
  if mark == "," or mark and separator == ";" then
    local doubt = "could have a decimal %s or a thousands separator; add a 0 or remove the mark"
    return nil, doubt:format(mark == "," and "comma" or "point")
  end
  plain = plain:gsub(",", ".", 1)
  local number = plain:find "^[%d.eE+-]+$" and tonumber(plain)
  if number and math.abs(number) < math.huge then return number end
  return nil, "is not a number"
end

local MISSING = {}
for word in ("na n/a n.a. #n/a <na> nan -nan nat null \\n none nil - . ?"):gmatch "%S+" do
  MISSING[word] = true
end

--- Whether a cell is one of the ways in which programs write a missing number.
---@param cell string
---@return boolean
function fields.is_missing(cell) return #cell < 5 and MISSING[cell:lower()] == true end

--- A heading or a column's name, in the form in which two are compared.
---@param name string
---@return string
function fields.heading(name) return (name:lower():gsub("[%s_-]+", "_")) end

--- Whether a line holds nothing but separators or a comment.
---@param line string
---@param literal? boolean whether there are no comments
---@return boolean
function fields.is_blank(line, literal)
  if line:find '^[%s,;"]*$' or line:find "^sep=.$" then return true end -- or is Excel's hint
  if literal then return false end
  return line:find "^%s*[#%%]" ~= nil and not is_error(line) or line:find "^%s*//" ~= nil
end

--- Part of a line or field, quoted for a message.
---@param value string
---@return string
function fields.excerpt(value)
  return "'" .. utf8.shorten(utf8.printable(trim(value)), EXCERPT_BYTES) .. "'"
end

return fields
