--- The FFI's arrays and structs that setup left. Each worker has its own, so an LP that has written
--- to one cannot move to another worker.
local ffi = require "ffi"
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"

local hash = require("moonwarp_bindings.kernel").C.mw_snapshot_hash
local next, type = runtime.next, type

local buffers = {}

local hashes, has_pointer = {}, false

--- A hash of what an array or a struct holds; nil for any other cdata.
---@param value ffi.cdata*
---@return ffi.cdata*? hash
function buffers.hash(value)
  local name = tostring(ffi.typeof(value))
  local is_plain = not name:find "[*&(]" and (name:find "%[" or name:find "struct")
  local size = is_plain and not tostring(value):find "^ctype" and ffi.sizeof(value)
  return size and hash(value, size) or nil
end

local function note(value)
  if type(value) ~= "cdata" or rawequal(value, runtime.constants[1]) then return end
  hashes[value] = buffers.hash(value)
  has_pointer = has_pointer or tostring(ffi.typeof(value)):find "[*&]" ~= nil
end

--- Call before the LPs are initialised, and after a reload.
function buffers.start_watch()
  for _, object in ipairs(runtime.constants) do
    if type(object) == "function" then
      for slot = 1, user_code.user_upvalues(object) do
        note((select(2, debug.getupvalue(object, slot))))
      end
    elseif type(object) == "table" and runtime.constant_numbers[object] > 0 then
      for _, value in next, object do
        note(value)
      end
    end
  end
end

--- Nothing tells what has been written through a pointer.
---@return boolean
function buffers.have_changed()
  for value, sum in next, hashes do
    if buffers.hash(value) ~= sum then return true end
  end
  return has_pointer
end

return buffers
