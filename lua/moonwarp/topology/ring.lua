-- A cycle. A node's first neighbour is the next node, and its second the one before.

local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"

local Ring = base.class "ring"

local is_whole, whole = arguments.is_whole, arguments.whole

---@param count integer
---@return mw.Topology
function Ring.new(count, ...)
  whole("ring: count", count, 1, arguments.MAX_NODES)
  arguments.no_options("ring", ...)
  return setmetatable({ count = count }, Ring)
end

---@param index integer
---@return integer
function Ring:degree(index)
  whole("degree: index", index, 1, self.count)
  return 2
end

---@param index integer
---@param i integer
---@return integer?
function Ring:neighbor(index, i)
  whole("neighbor: index", index, 1, self.count)
  if not is_whole(i, 1, 2) then return nil end
  return (index + 2 - 2 * i) % self.count + 1
end

return Ring
