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
local Topology = { is_topology = true }

--- Builds now whatever the first query would.
function Topology:prepare() end

---@param index integer
---@return integer[]
function Topology:neighbors(index)
  local list = {}
  for i = 1, self:degree(index) do
    list[i] = self:neighbor(index, i)
  end
  return list
end

for method, owners in pairs {
  coordinates = "torus and grid",
  at = "torus and grid",
  name = "from_file",
  find = "from_file",
} do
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
