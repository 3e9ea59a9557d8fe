--- The value of `queue_option`, in any of its forms, as "key=value" words. A list keeps its order,
--- and named fields follow it, sorted.
local errors = require "moonwarp.util.errors"

---@param given? string|table
---@return string[]
return function(given)
  if type(given) ~= "table" then return { given } end
  local listed, named = {}, {}
  for key, value in pairs(given) do
    local text = type(value) == "number" and errors.show(value) or tostring(value)
    if type(key) == "number" then
      listed[#listed + 1] = text
    else
      named[#named + 1] = tostring(key) .. "=" .. text
    end
  end
  table.sort(named)
  return table.move(named, 1, #named, #listed + 1, listed)
end
