--- Lua values as people read them, with keys in order and without addresses, so that equal values
--- give equal text in every process.
local number = require "moonwarp.util.number"

local next = require("moonwarp.util.standard").next

---@class mw.PrettyLimits
---@field items number of one table
---@field depth number
---@field digits? integer significant; by default, as many as it takes to read back exactly

local pretty = {}

local WIDTH, LONGEST_PATH = 80, 200
local FOR_A_LINE, FOR_A_BLOCK = { items = math.huge, depth = 16 }, { items = 100, depth = 6 }
local ranks = { number = 1, string = 2, boolean = 3 }
local escapes = { ["\n"] = "\\n", ["\t"] = "\\t", ["\r"] = "\\r", ['"'] = '\\"', ["\\"] = "\\\\" }

local function quote(text)
  local function escape(c) return escapes[c] or ("\\%03d"):format(c:byte()) end
  return '"' .. text:gsub('[%c"\\]', escape) .. '"'
end

--- Patterns are not compiled, and this is on the path of every traced event.
local function is_name(key)
  if type(key) ~= "string" then return false end
  for i = 1, #key do
    local c = key:byte(i)
    local letter = c >= 97 and c <= 122 or c >= 65 and c <= 90 or c == 95
    if not (letter or i > 1 and c >= 48 and c <= 57) then return false end
  end
  return #key > 0
end

--- What stands for a value whose inside is not shown.
---@param value any
---@return string
function pretty.opaque(value)
  local info = type(value) == "function" and debug.getinfo(value, "S")
  if not info or info.linedefined < 0 then return "<" .. type(value) .. ">" end
  return ("<function %s:%d>"):format(info.source:match "[^/@=]*$":sub(1, 60), info.linedefined)
end

---@param x number
---@param digits? integer
---@return string
function pretty.number(x, digits)
  if digits and number.is_finite(x) and x % 1 ~= 0 and math.abs(x) < 10 ^ (digits - 2) then
    return ("%." .. digits .. "g"):format(x)
  end
  return digits and x % 1 > 0 and ("%.2f"):format(x) or number.format(x)
end

local function before(a, b)
  local rank_a, rank_b = ranks[type(a)] or 4, ranks[type(b)] or 4
  if rank_a ~= rank_b then return rank_a < rank_b end
  return rank_a <= 2 and a < b or rank_a == 3 and b and not a
end

--- The length of the list at the start of a table, and its other keys in order.
local function split(t)
  local length, keys = 0, {}
  while rawget(t, length + 1) ~= nil do
    length = length + 1
  end
  for key in next, t do
    if type(key) ~= "number" or key < 1 or key > length or key % 1 ~= 0 then
      keys[#keys + 1] = key
    end
  end
  table.sort(keys, before)
  return length, keys
end

--- One item a line, except that short items of a list share lines.
local function lay_out(items, indent, is_list)
  local line = "{ " .. table.concat(items, ", ") .. " }"
  if not indent or #indent + #line <= WIDTH and not line:find "\n" then return line end
  local lines = {}
  for _, item in ipairs(items) do
    local joined = is_list
      and lines[1]
      and not item:find "^{"
      and lines[#lines] .. " " .. item .. ","
    if joined and #joined <= WIDTH then
      lines[#lines] = joined
    else
      lines[#lines + 1] = indent .. "  " .. item .. ","
    end
  end
  return "{\n" .. table.concat(lines, "\n") .. "\n" .. indent .. "}"
end

--- `seen` holds "cycle" for the tables that are open, and "shown above" for those that were.
local function show(value, limits, depth, indent, seen)
  local kind, meta = type(value), debug.getmetatable(value)
  if kind == "string" then return quote(value) end
  if kind == "number" then return pretty.number(value, limits.digits) end
  if kind == "function" or kind == "thread" then return pretty.opaque(value) end
  if kind ~= "table" or meta and rawget(meta, "__tostring") then
    return tostring((select(2, pcall(tostring, value))))
  end
  if next(value) == nil then return "{}" end
  if seen[value] then return "<" .. seen[value] .. ">" end
  if depth >= limits.depth then return "{...}" end
  seen[value] = "cycle"
  local length, keys = split(value)
  local items, inner = {}, indent and indent .. "  "
  for i = 1, math.min(length + #keys, limits.items) do
    local key, label = i, ""
    if i > length then
      key = keys[i - length]
      label = (is_name(key) and key or "[" .. show(key, limits, depth + 1, nil, seen) .. "]")
        .. " = "
    end
    items[i] = label .. show(rawget(value, key), limits, depth + 1, inner, seen)
  end
  if length + #keys > #items then
    items[#items + 1] = ("<%d more>"):format(length + #keys - #items)
  end
  seen[value] = "shown above"
  return lay_out(items, indent, #keys == 0)
end

--- A value on one line.
---@param value any
---@param limits? mw.PrettyLimits
---@return string
function pretty.line(value, limits) return show(value, limits or FOR_A_LINE, 0, nil, {}) end

--- A value on as many lines as it needs, shortened if it is very large.
---@param value any
---@return string
function pretty.block(value) return show(value, FOR_A_BLOCK, 0, "", {}) end

--- The expression for a field, as in "state.line[2]".
---@param path string
---@param key number|string|boolean
---@return string
function pretty.path(path, key)
  if #path > LONGEST_PATH then path = "..." .. path:sub(-LONGEST_PATH / 2) end
  return is_name(key) and path .. "." .. key or path .. "[" .. pretty.line(key) .. "]"
end

return pretty
