--- The FFI type behind an `mw.struct`.
---
--- Floats and booleans are plain C fields. Integers and arrays hide behind metamethods, which check
--- every store: what C does with a number that does not fit differs between compiled and
--- interpreted code. The metamethods are generated, so that the JIT reduces each to its one field.
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"

local show = errors.show

---@class mw.FlatType
---@field size integer
---@field reference ffi.ctype*
---@field to_table fun(state: ffi.cdata*): table

local flat = {}

local function compile(source, ...)
  local prelude =
    "local type, tonumber, floor, refuse, misindexed = type, tonumber, math.floor, ...\n"
  -- A model may have a global named `load`.
  return assert(loadstring(prelude .. source, debug.getinfo(1, "S").source))(...)
end

local function load_code(scalar, place)
  return scalar.size == 8 and scalar.min and ("tonumber(%s)"):format(place) or place
end

local function store_code(scalar, place)
  if not scalar.min then return place .. " = value" end
  local fits =
    "type(value) == 'number' and value >= %.0f and value <= %.0f and floor(value) == value"
  return ("if %s then %s = value else refuse(key, value) end"):format(
    fits:format(scalar.min, scalar.max),
    place
  )
end

local function refuse_value(path, scalar, value)
  local range = ("a whole number from %.0f to %.0f"):format(scalar.min, scalar.max)
  error(("%s is an %s, so it needs %s, not %s"):format(path, scalar.name, range, show(value)), 0)
end

local ARRAY = [[
local function get(self, key)
  if not (INSIDE) then misindexed(key) end
  return (LOAD)
end
local function step(self, key)
  if key < LENGTH then return key + 1, get(self, key + 1) end
end
local function walk(self) return step, self, 0 end
return {
  __index = get,
  __newindex = function(self, key, value)
    if not (INSIDE) then misindexed(key) end
    STORE
  end,
  __len = function() return LENGTH end,
  __ipairs = walk,
  __pairs = walk,
}]]

local function array_type(field)
  local place, path = "self[' items'][key - 1]", "state." .. field.name
  local source = ARRAY:gsub("%u%u+", {
    INSIDE = ("type(key) == 'number' and key >= 1 and key <= %d and floor(key) == key"):format(
      field.length
    ),
    LOAD = load_code(field.type, place),
    STORE = store_code(field.type, place),
    LENGTH = field.length,
  })
  local function refuse(key, value) refuse_value(path .. "[" .. key .. "]", field.type, value) end
  local function misindexed(key)
    error(("%s has indices from 1 to %d, not %s"):format(path, field.length, show(key)), 0)
  end
  local ctype = ffi.typeof("struct { $ $[$]; }", ffi.typeof(field.type.c), " items", field.length)
  return ffi.metatype(ctype, compile(source, refuse, misindexed))
end

local function is_hidden(field) return field.length or field.type.min end

local function accessors(fields)
  local by_name, gets, sets = {}, {}, {}
  for _, field in ipairs(fields) do
    by_name[field.name] = field
    if is_hidden(field) then
      local test, place =
        ("if key == %q then "):format(field.name), ("self[%q]"):format(" " .. field.name)
      gets[#gets + 1] = test
        .. "return ("
        .. (field.length and place or load_code(field.type, place))
        .. ") end"
      sets[#sets + 1] = test
        .. (field.length and "refuse(key)" or store_code(field.type, place))
        .. " return end"
    else
      -- A trace that took `state[key]` to a metamethod does so for every later key, plain ones too.
      local name = field.name
      gets[#gets + 1] = ("if key == %q then return (self[%q]) end"):format(name, name)
      sets[#sets + 1] = ("if key == %q then self[%q] = value return end"):format(name, name)
    end
  end
  local function refuse(key, value)
    if by_name[key].length then
      error(("state.%s is an array; assign its elements"):format(key), 0)
    end
    refuse_value("state." .. key, by_name[key].type, value)
  end
  local function misindexed(key)
    error("the state has no field " .. show(key) .. errors.suggest(key, by_name), 0)
  end
  local source = [[return {
    __index = function(self, key) %s misindexed(key) end,
    __newindex = function(self, key, value) %s misindexed(key) end,
  }]]
  return compile(
    source:format(table.concat(gets, " "), table.concat(sets, " ")),
    refuse,
    misindexed
  )
end

local function create(fields)
  local members, parts = {}, {}
  for i, field in ipairs(fields) do
    members[i] = "$ $;"
    parts[2 * i - 1] = field.length and array_type(field) or ffi.typeof(field.type.c)
    parts[2 * i] = is_hidden(field) and " " .. field.name or field.name
  end
  local ctype = ffi.typeof("struct { " .. table.concat(members, " ") .. " }", unpack(parts))
  local function to_table(state)
    local copy = {}
    for _, field in ipairs(fields) do
      local value = state[field.name]
      copy[field.name] = field.length and {} or value
      for i = 1, field.length or 0 do
        copy[field.name][i] = value[i]
      end
    end
    return copy
  end
  local methods = accessors(fields)
  function methods.__pairs(state) return pairs(to_table(state)) end
  function methods.__tostring() return "struct state" end
  ffi.metatype(ctype, methods)
  return { size = ffi.sizeof(ctype), reference = ffi.typeof("$ &", ctype), to_table = to_table }
end

local made = {}

--- Equal descriptions share a type, since a Lua state can hold only so many.
---@param struct mw.Struct
---@return mw.FlatType
function flat.of(struct)
  local words = {}
  for i, field in ipairs(struct.fields) do
    words[i] = ("%q %s %d"):format(field.name, field.type.name, field.length or 0)
  end
  local signature = table.concat(words, " ")
  made[signature] = made[signature] or create(struct.fields)
  return made[signature]
end

return flat
