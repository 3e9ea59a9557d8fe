-- What all topologies share.
--
-- A topology is a table of plain values that describes a network, and its metatable is a module.
-- So it can be sent to a worker or kept in an LP's state, and it never changes once made.

local arguments = require "moonwarp.topology.arguments"

local base = {}

---@class mw.Topology
---@field kind string the constructor's name
---@field count integer nodes are numbered from 1 to this
---@field directed boolean? an edge need not be returned
---@field degree fun(self: mw.Topology, index: integer): integer
---@field neighbor fun(self: mw.Topology, index: integer, i: integer): integer?
---@field weight fun(self: mw.Topology, index: integer, i: integer, name?: string): number?
local Topology = { is_topology = true }

--- Builds now whatever the first query would.
---@return mw.Adjacency? adjacency if the edges are stored
function Topology:prepare() end

---@param index integer
---@return integer[]
function Topology:neighbors(index)
  arguments.whole("neighbors: index", index, 1, self.count)
  local list = {}
  for i = 1, self:degree(index) do
    list[i] = self:neighbor(index, i)
  end
  return list
end

--- The `i` for which `to` is neighbour `i` of `from`, or nil.
---@param from integer
---@param to integer
---@return integer?
function Topology:edge(from, to)
  arguments.whole("edge: a", from, 1, self.count)
  arguments.whole("edge: b", to, 1, self.count)
  for i = 1, self:degree(from) do
    if self:neighbor(from, i) == to then return i end
  end
  return nil
end

--- The names of the numbers that the edges carry.
---@return string[]
function Topology:weight_names() return {} end -- luacheck: ignore 212

--- Where a node lies, or nil if the topology does not say.
---@param index integer
---@return number? x
---@return number? y
function Topology:position(index)
  arguments.whole("position: index", index, 1, self.count)
  return nil
end

--- Shortest paths by a weight, or without one by hops.
---@param name? string
---@param options? { first_through: integer? }
---@return mw.Routes
function Topology:routes(name, options)
  return require("moonwarp.topology.routes").of(self, name, options)
end

for method, owners in pairs {
  coordinates = "torus and grid",
  at = "torus and grid",
  name = "from_file and from_edges",
  find = "from_file and from_edges",
  weight = "from_file and from_edges",
  summary = "from_file and from_edges",
} do
  ---@type any
  Topology[method] = function(self)
    arguments.fail("a %s topology has no %s(); it belongs to %s", self.kind, method, owners)
  end
end

function Topology:__tostring() return ("%s topology of %d nodes"):format(self.kind, self.count) end

--- A metatable with a copy of the parent's methods, so that a call needs one look-up.
---@param kind string?
---@param parent table?
---@return table
function base.class(kind, parent)
  local class = {}
  for key, value in pairs(parent or Topology) do
    class[key] = value
  end
  class.kind, class.__index = kind, class
  return class
end

---@param value any
---@return boolean
function base.is(value)
  local class = getmetatable(value)
  return type(class) == "table" and rawget(class, "is_topology") == true
end

return base
