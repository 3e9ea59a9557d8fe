--- Looks at LPs between phases.
local ffi = require "ffi"
local runtime = require "moonwarp.worker.runtime"
local ship = require "moonwarp.ship"
local status = require "moonwarp.worker.status"

local inspect = {}

--- The LP's state, shipped.
---@param request { id: integer, flat: number } `flat` is the address of flat state
---@return string
function inspect.state(request)
  local flat = status.group_of(request.id).flat
  local state = flat and flat.to_table(ffi.cast(flat.reference, ffi.cast("void *", request.flat)))
  return ship.pack(state or runtime.states[request.id], true)
end

return inspect
