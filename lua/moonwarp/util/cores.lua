--- The cores that this process may use.
local posix = require "moonwarp_bindings.posix"

local C = require("moonwarp_bindings.kernel").C

--- Those to which it is bound, but no more than its quota, to the nearest whole one.
---@param prefix? string for tests; see `mw_cpu_quota`
---@return integer
return function(prefix)
  return math.max(1, math.min(posix.cores(), math.floor(C.mw_cpu_quota(prefix or "") + 0.5)))
end
