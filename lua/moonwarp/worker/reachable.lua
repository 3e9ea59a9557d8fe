--- Lists the tables that can be reached from one through values. It does not enter metatables,
--- keys, modules or topologies.
local runtime = require "moonwarp.worker.runtime"

local next, numbers = runtime.next, runtime.constant_numbers

---@param root table
---@param most? number tables to look into
---@return table[] list the nearest first, from `root`
---@return table<table, true> set the same tables
return function(root, most)
  local list, seen = { root }, { [root] = true }
  for i, t in ipairs(list) do
    if i > (most or i) then break end
    for _, value in next, t do
      if type(value) == "table" and not seen[value] and (numbers[value] or 0) >= 0 then
        seen[value], list[#list + 1] = true, value
      end
    end
  end
  return list, seen
end
