--- Copies every table but modules, topologies and metatables, keeping shared references.
local runtime = require "moonwarp.worker.runtime"

local next, type, ipairs = runtime.next, type, ipairs
local getmetatable, setmetatable = debug.getmetatable, setmetatable

---@param template table
---@return table
return function(template)
  local root = {}
  local copies, pending = { [template] = root }, { template }
  local function copy_of(value)
    if type(value) ~= "table" or (runtime.constant_numbers[value] or 0) < 0 then return value end
    if not copies[value] then
      copies[value], pending[#pending + 1] = {}, value
    end
    return copies[value]
  end
  for _, original in ipairs(pending) do
    local copy = copies[original]
    for key, value in next, original do
      copy[copy_of(key)] = copy_of(value)
    end
    setmetatable(copy, getmetatable(original))
  end
  return root
end
