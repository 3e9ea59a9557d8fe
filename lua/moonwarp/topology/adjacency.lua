-- What the topologies with stored edges share. A node's neighbours are in ascending order.

local C = require("moonwarp_bindings.kernel").C
local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"
local cache = require "moonwarp.topology.cache"

---@class mw.StoredTopology: mw.Topology
---@field key string the same for two topologies only if, within a run, their edges are
---@field build fun(self: mw.StoredTopology): ffi.cdata*, string?
local Stored = base.class()

local is_whole, whole = arguments.is_whole, arguments.whole
local ready, fetch = cache.ready, cache.fetch

---@return mw.Adjacency
function Stored:prepare() return ready[self] or fetch(self) end

---@param index integer
---@return integer
function Stored:degree(index)
  local adjacency = ready[self] or fetch(self)
  whole("degree: index", index, 1, adjacency.count)
  return adjacency.rows[index] - adjacency.rows[index - 1]
end

---@param index integer
---@param i integer
---@return integer?
function Stored:neighbor(index, i)
  local adjacency = ready[self] or fetch(self)
  whole("neighbor: index", index, 1, adjacency.count)
  local start = adjacency.rows[index - 1]
  if not is_whole(i, 1, adjacency.rows[index] - start) then return nil end
  return adjacency.neighbors[start + i - 1] + 1
end

---@param from integer
---@param to integer
---@return integer?
function Stored:edge(from, to)
  local adjacency = ready[self] or fetch(self)
  whole("edge: a", from, 1, adjacency.count)
  whole("edge: b", to, 1, adjacency.count)
  local i = C.mw_graph_edge(adjacency.graph, from - 1, to - 1)
  return i > 0 and i or nil
end

return Stored
