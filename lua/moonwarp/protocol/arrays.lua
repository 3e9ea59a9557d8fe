--- Arrays of doubles as plain data, in the narrowest type that holds them exactly. Large replies
--- are copied several times on their way to the host.
local ffi = require "ffi"

---@class mw.PackedArray
---@field type string the C type of an item
---@field bytes string

local arrays = {}

local function narrowest(values, count)
  local is_small, single = true, ffi.new "float[1]"
  for i = 0, count - 1 do
    local value = values[i]
    if not (value >= 0 and value <= 255 and math.floor(value) == value) then
      single[0], is_small = value, false
      if single[0] ~= value then return "double" end
    end
  end
  return is_small and "uint8_t" or "float"
end

---@param values ffi.cdata* doubles
---@param count integer
---@return mw.PackedArray
function arrays.pack(values, count)
  local name = narrowest(values, count)
  local items = name == "double" and values or ffi.new(name .. "[?]", count)
  for i = 0, name == "double" and -1 or count - 1 do
    items[i] = values[i]
  end
  return { type = name, bytes = ffi.string(items, count * ffi.sizeof(name)) }
end

--- The items, from index 0, for as long as `packed` is kept.
---@param packed mw.PackedArray
---@return ffi.cdata*
function arrays.open(packed) return ffi.cast("const " .. packed.type .. " *", packed.bytes) end

return arrays
