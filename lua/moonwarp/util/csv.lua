-- Writes CSV (RFC 4180, with Unix line ends) that pandas, R and spreadsheets read as it is.

local number = require "moonwarp.util.number"

local csv = {}

---@param value any
---@return string
local function cell(value)
  local kind = type(value)
  if kind == "nil" then return "" end
  if kind == "number" then return number.format(value) end
  local text = kind == "table" and require("moonwarp.util.json").encode(value) or tostring(value)
  if text:find "[\128-\255]" then text = require("moonwarp.util.utf8").repair(text) end
  -- A spreadsheet would run such text as a formula; the apostrophe keeps it text.
  if text:find "^%s*[=+@-]" and not tonumber(text) or text:find "^[\t\r]" then
    text = "'" .. text
  end
  if text == "" or text:find '[",;\t\r\n]' or text:find "^ " or text:find " $" then
    return '"' .. text:gsub('"', '""') .. '"'
  end
  return text
end

--- One line with its newline. Nil is an empty cell, numbers are exact, a table is JSON.
---@param values any[]
---@param count? integer the number of cells, needed when some are nil
---@return string
function csv.line(values, count)
  local cells = {}
  for i = 1, count or #values do
    cells[i] = cell(values[i])
  end
  -- Readers skip a blank line, and would lose the row.
  if #cells == 1 and cells[1] == "" then return '""\n' end
  return table.concat(cells, ",") .. "\n"
end

return csv
