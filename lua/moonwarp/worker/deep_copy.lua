--- Copies every table but modules, topologies and metatables, keeping shared references.
local runtime = require "moonwarp.worker.runtime"

local next, type, ipairs = runtime.next, type, ipairs
local getmetatable, setmetatable = debug.getmetatable, setmetatable

-- Not a closure, whose making would keep a caller's loop from being compiled.
local function copy_of(value, copies, pending)
  if type(value) ~= "table" or (runtime.constant_numbers[value] or 0) < 0 then return value end
  if not copies[value] then
    copies[value], pending[#pending + 1] = {}, value
  end
  return copies[value]
end

---@param template table
---@return table
return function(template)
  local root = {}
  local copies, pending = { [template] = root }, { template }
  for _, original in ipairs(pending) do
    local copy = copies[original]
    for key, value in next, original do
      copy[copy_of(key, copies, pending)] = copy_of(value, copies, pending)
    end
    setmetatable(copy, getmetatable(original))
  end
  return root
end
