--- Tab completion of names, fields and methods. It looks values up and never calls anything.
local Scope = require "moonwarp.repl.scope"
local next = require("moonwarp.util.standard").next
local tables = require "moonwarp.util.tables"

local WIDTH, MOST_SHOWN, MOST_INHERITED = 78, 100, 8

--- The string-keyed fields of a value, with those that it inherits.
local function fields_of(value)
  local fields = {}
  for _ = 1, MOST_INHERITED do
    for name, field in next, type(value) == "table" and value or {} do
      if type(name) == "string" and fields[name] == nil then fields[name] = field end
    end
    local meta = debug.getmetatable(value)
    value = meta and rawget(meta, "__index")
  end
  return fields
end

local function candidates(scope, path)
  if path == "" then return tables.merge(Scope.KEYWORDS, _G, scope.cells) end
  local value = scope:get(path:match "^[%w_]*")
  for name in path:gmatch "[.:]([%w_]+)" do
    value = fields_of(value)[name]
  end
  local fields = fields_of(value)
  for name, field in pairs(path:find ":$" and fields or {}) do
    if type(field) ~= "function" then fields[name] = nil end
  end
  return fields
end

local function listing(names)
  local lines = { "" }
  for i = 1, math.min(#names, MOST_SHOWN) do
    if #lines[#lines] + #names[i] > WIDTH then lines[#lines + 1] = "" end
    lines[#lines] = lines[#lines] .. names[i] .. "  "
  end
  return table.concat(lines, "\n") .. (#names > MOST_SHOWN and "..." or "")
end

--- Text to insert, or else the choices to show.
---@param scope mw.Scope
---@param before_cursor string
---@return string? insertion, string? choices
return function(scope, before_cursor)
  -- A tab that indents, as in pasted code.
  if not before_cursor:find "%S$" then return "  " end
  local path, start = before_cursor:match("[%w_.:]*$"):gsub("^.*%.%.", ""):match "^(.-)([%w_]*)$"
  local names = {}
  for _, name in ipairs(tables.sorted_keys(fields_of(candidates(scope, path)))) do
    if name:sub(1, #start) == start and name:find "^[%a_][%w_]*$" then names[#names + 1] = name end
  end
  if not names[1] then return nil end
  local first, last, shared = names[1], names[#names], #start
  while shared < #first and first:byte(shared + 1) == last:byte(shared + 1) do
    shared = shared + 1
  end
  if shared > #start then return first:sub(#start + 1, shared) end
  return nil, names[2] and listing(names)
end
