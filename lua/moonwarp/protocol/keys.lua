--- Event keys as strings of their bytes, which can be kept, compared and sent to workers.
local ffi = require "ffi"
require "moonwarp_bindings.kernel"

local keys = {}

local key_type = ffi.typeof "mw_key"
local SIZE = ffi.sizeof(key_type) --[[@as integer]]
local LAST = 2 ^ 32 - 1

---@param key ffi.cdata* an `mw_key`, or a pointer to one
---@return string
function keys.of(key) return ffi.string(key, SIZE) end

---@param bytes? string
---@return ffi.cdata* mw_key zeroed, without `bytes`
function keys.open(bytes)
  local key = key_type()
  if bytes then ffi.copy(key, bytes, SIZE) end
  return key
end

--- The bound that admits this key and nothing later.
---@param bytes string
---@return string
function keys.after(bytes)
  local key = keys.open(bytes)
  key.sequence = key.sequence + 1
  return keys.of(key)
end

--- The bound that admits every event up to and including `time`.
---@param time number
---@return string
function keys.after_time(time) return keys.of(key_type(time + 0, -1ULL, LAST, LAST)) end

---@param left string
---@param right string
---@return boolean
function keys.less(left, right)
  local a, b = keys.open(left), keys.open(right)
  if a.time ~= b.time then return a.time < b.time end
  if a.origin ~= b.origin then return a.origin < b.origin end
  if a.sender ~= b.sender then return a.sender < b.sender end
  return a.sequence < b.sequence
end

return keys
