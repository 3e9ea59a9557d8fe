-- Every node is a neighbour of every other. No edge is stored.

local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"

local Complete = base.class "complete"

local is_whole, whole = arguments.is_whole, arguments.whole

local min, max = math.min, math.max

---@param count integer
---@return mw.Topology
function Complete.new(count, ...)
  whole("complete: count", count, 1, arguments.MAX_NODES)
  arguments.no_options("complete", ...)
  return setmetatable({ count = count }, Complete)
end

---@param index integer
---@return integer
function Complete:degree(index)
  whole("degree: index", index, 1, self.count)
  return self.count - 1
end

---@param index integer
---@param i integer
---@return integer?
function Complete:neighbor(index, i)
  whole("neighbor: index", index, 1, self.count)
  if not is_whole(i, 1, self.count - 1) then return nil end
  -- Steps over the node itself without a branch, which would split the caller's trace.
  return i + max(0, min(1, i - index + 1))
end

---@param from integer
---@param to integer
---@return integer?
function Complete:edge(from, to)
  whole("edge: a", from, 1, self.count)
  whole("edge: b", to, 1, self.count)
  return from ~= to and to - max(0, min(1, to - from)) or nil
end

return Complete
