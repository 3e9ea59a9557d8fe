--- The description of flat state. It is plain data, so it can be made anywhere and sent to workers.
local errors = require "moonwarp.util.errors"

---@class mw.StructField
---@field name string
---@field type mw.Scalar
---@field length? integer

---@class mw.Scalar
---@field name string
---@field c string
---@field size integer
---@field min? number
---@field max? number

---@class mw.Struct
---@field fields mw.StructField[] widest first, which leaves no padding between them

local struct = {}

local MAX_BYTES = 2 ^ 30

---@type table<string, mw.Scalar>
local scalars = {
  double = { name = "double", c = "double", size = 8 },
  float = { name = "float", c = "float", size = 4 },
  bool = { name = "bool", c = "bool", size = 1 },
}
for _, bits in ipairs { 8, 16, 32, 64 } do
  -- Fields are read as Lua numbers, which hold whole numbers up to 2^53.
  local signed, unsigned = math.min(2 ^ (bits - 1), 2 ^ 53), math.min(2 ^ bits, 2 ^ 53)
  for name, range in pairs {
    ["int" .. bits] = { -signed, signed },
    ["uint" .. bits] = { 0, unsigned },
  } do
    scalars[name] =
      { name = name, c = name .. "_t", size = bits / 8, min = range[1], max = range[2] - 1 }
  end
end

local function parse(name, text)
  if type(name) ~= "string" then return nil, "every field needs a name" end
  if type(text) ~= "string" then
    return nil, ("field '%s' needs a type such as 'double', not %s"):format(name, errors.show(text))
  end
  local base, length = text:match "^%s*(%w+)%s*%[%s*(%d+)%s*%]%s*$"
  base = base or text:match "^%s*(.-)%s*$"
  if not scalars[base] then
    return nil,
      ("field '%s' has the unknown type '%s'%s"):format(name, text, errors.suggest(base, scalars))
  end
  if tonumber(length) == 0 then return nil, ("field '%s' has no elements"):format(name) end
  return { name = name, type = scalars[base], length = tonumber(length) }
end

--- Describes zeroed flat state, such as `{ busy = "bool", waiting = "int32[8]" }`.
---@param spec table<string, string>
---@return mw.Struct
function struct.define(spec)
  if type(spec) ~= "table" then error("mw.struct takes a table, not " .. errors.show(spec), 2) end
  local fields, bytes = {}, 0
  for name, text in pairs(spec) do
    local field, problem = parse(name, text)
    if not field then error("mw.struct: " .. problem, 2) end
    fields[#fields + 1] = field
    bytes = bytes + field.type.size * (field.length or 1)
  end
  if bytes > MAX_BYTES then error("mw.struct: a state can hold at most 1 GiB", 2) end
  table.sort(fields, function(a, b)
    if a.type.size ~= b.type.size then return a.type.size > b.type.size end
    return a.name < b.name
  end)
  return setmetatable({ fields = fields }, struct)
end

---@param value any
---@return boolean
function struct.is(value) return getmetatable(value) == struct end

return struct
