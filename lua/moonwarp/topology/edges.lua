-- A growing list of edges in flat memory, from which the kernel builds a graph. Nodes count from 0.

local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C

---@class mw.Edges
---@field size integer
---@field room integer
---@field ends ffi.cdata* edge e, from 0, joins ends[2e] and ends[2e + 1]
---@field weights ffi.cdata*?
local Edges = {}
Edges.__index = Edges

-- An FFI array holds under 2 GiB.
Edges.LIMIT = 250000000

---@param edges mw.Edges
---@param room integer
---@param weighted boolean?
local function reserve(edges, room, weighted)
  local ends = ffi.new("uint32_t[?]", 2 * room)
  local weights = weighted and ffi.new("double[?]", room) or nil
  if edges.size > 0 then
    ffi.copy(ends, edges.ends, 8 * edges.size)
    if weights then ffi.copy(weights, edges.weights, 8 * edges.size) end
  end
  edges.room, edges.ends, edges.weights = room, ends, weights
end

---@param room integer? how many edges to expect
---@param weighted boolean?
---@return mw.Edges
function Edges.new(room, weighted)
  local edges = setmetatable({ size = 0 }, Edges)
  reserve(edges, math.max(room or 0, 64), weighted)
  return edges
end

---@param from integer
---@param to integer
---@param weight number?
function Edges:add(from, to, weight)
  local size = self.size
  if size == self.room then
    if size >= Edges.LIMIT then error(("a graph may have at most %d edges"):format(size), 0) end
    reserve(self, math.min(2 * size, Edges.LIMIT), weight ~= nil)
  end
  self.ends[2 * size], self.ends[2 * size + 1] = from, to
  if weight then self.weights[size] = weight end
  self.size = size + 1
end

--- Hands a graph that the kernel returned to the garbage collector.
---@param graph ffi.cdata* mw_graph *
---@return ffi.cdata*
function Edges.own(graph)
  if graph == nil then error("not enough memory for a graph", 0) end
  return ffi.gc(graph, C.mw_graph_destroy)
end

---@param count integer the number of nodes
---@param directed boolean?
---@return ffi.cdata* graph mw_graph *
function Edges:graph(count, directed)
  return Edges.own(C.mw_graph_create(count, self.ends, self.weights, self.size, directed == true))
end

return Edges
