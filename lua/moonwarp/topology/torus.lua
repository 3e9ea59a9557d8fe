-- A lattice whose edges wrap around. Neighbour i lies in direction i at every size, so on a torus
-- under three nodes across, two directions lead to one node.

local Lattice = require "moonwarp.topology.lattice"
local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"

local Torus = base.class("torus", Lattice)

local is_whole, whole = arguments.is_whole, arguments.whole
local locate, STEP_X, STEP_Y = Lattice.locate, Lattice.STEP_X, Lattice.STEP_Y

---@param width integer
---@param height integer
---@param options { neighbors: 4|8? }?
---@return mw.Lattice
function Torus.new(width, height, options) return Lattice.create(Torus, width, height, options) end

---@param torus mw.Lattice
---@param x integer
---@param y integer
---@return integer index
local function wrapped(torus, x, y)
  return (y - 1) % torus.height * torus.width + (x - 1) % torus.width + 1
end

--- The node at a position, which may lie beyond the edges.
---@param x integer
---@param y integer
---@return integer
function Torus:at(x, y)
  Lattice.check_position(x, y)
  return wrapped(self, x, y)
end

---@param index integer
---@return integer
function Torus:degree(index)
  whole("degree: index", index, 1, self.count)
  return self.directions
end

---@param index integer
---@param i integer
---@return integer?
function Torus:neighbor(index, i)
  local x, y = locate(self, index, "neighbor: index")
  if not is_whole(i, 1, self.directions) then return nil end
  return wrapped(self, x + STEP_X[i], y + STEP_Y[i])
end

return Torus
