--- The C kernel through the FFI, with declarations generated from its headers.
local ffi = require "ffi"
local native = require "moonwarp_bindings.native"

ffi.cdef(native.declarations)

local kernel = {}

--- The native module links the kernel, so looking there finds it wherever it is installed.
kernel.C = ffi.load(native.path)

--- A pointer as the number that the native module and other Lua states take.
---@param pointer ffi.cdata*
---@return number
function kernel.address(pointer)
  return tonumber(ffi.cast("uintptr_t", pointer)) --[[@as number]]
end

--- The collector does not follow C pointers. Call this after their last use, with what they point
--- into.
function kernel.keep(...) end -- luacheck: ignore 212

return kernel
