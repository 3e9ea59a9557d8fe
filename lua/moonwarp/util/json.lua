-- Writes JSON on one line, with sorted keys and exact doubles, so equal values give equal text.

local number = require "moonwarp.util.number"
local tables = require "moonwarp.util.tables"

local next = require("moonwarp.util.standard").next

local json = {}

local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }

---@param char string
---@return string
local function escape(char) return ESCAPES[char] or ("\\u%04x"):format(char:byte()) end

---@param text string
---@return string
local function quote(text)
  if text:find "[\128-\255]" then text = require("moonwarp.util.utf8").repair(text) end
  return '"' .. text:gsub('[%z\1-\31"\\\127]', escape) .. '"'
end

local function encode(value, open)
  local kind = type(value)
  if kind == "string" then return quote(value) end
  if kind == "boolean" then return tostring(value) end
  if kind == "number" then return number.is_finite(value) and number.format(value) or "null" end
  if kind == "nil" then return "null" end
  if kind == "cdata" then
    local digits = tostring(value):match "^(-?%d+)U?LL$"
    if digits then return digits end
  end
  if kind ~= "table" then error("json.encode: a " .. kind .. " has no JSON form", 0) end
  if open[value] then error("json.encode: a table contains itself", 0) end

  open[value] = true
  local parts, list = {}, next(value) ~= nil and tables.is_list(value)
  if list then
    for i, item in ipairs(value) do
      parts[i] = encode(item, open)
    end
  else
    local members = {}
    for key, item in next, value do
      local name = type(key) == "string" and key or encode(key, open)
      members[#members + 1] = { name = name, text = quote(name) .. ":" .. encode(item, open) }
    end
    table.sort(members, function(a, b)
      if a.name ~= b.name then return a.name < b.name end
      return a.text < b.text
    end)
    for i, member in ipairs(members) do
      parts[i] = member.text
    end
  end
  open[value] = nil
  return (list and "[%s]" or "{%s}"):format(table.concat(parts, ","))
end

--- NaN and the infinities become `null`, and bytes that are not UTF-8 are read as Latin-1.
--- A table with keys 1 to n is an array; any other, or an empty one, is an object. Raises on a
--- function or a cycle.
---@param value any
---@return string
function json.encode(value) return encode(value, {}) end

return json
