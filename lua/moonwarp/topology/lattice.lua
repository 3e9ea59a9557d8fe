-- What the torus and the grid share: nodes numbered row by row, and the order of directions.

local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"

---@class mw.Lattice: mw.Topology
---@field width integer
---@field height integer
---@field directions 4|8
---@field at fun(self: mw.Lattice, x: integer, y: integer): integer? nil beyond a grid's edges
local Lattice = base.class()

local whole = arguments.whole
local floor = math.floor

-- North, east, south, west, then north-east, south-east, south-west, north-west. Row 1 is north.
Lattice.STEP_X = { 0, 1, 0, -1, 1, 1, -1, -1 }
Lattice.STEP_Y = { -1, 0, 1, 0, -1, 1, 1, -1 }

---@param class table
---@param width integer
---@param height integer
---@param options { neighbors: 4|8? }?
---@return mw.Lattice
function Lattice.create(class, width, height, options)
  local kind = class.kind
  whole(kind .. ": width", width, 1, arguments.MAX_NODES)
  whole(kind .. ": height", height, 1, floor(arguments.MAX_NODES / width))
  local neighbors = arguments.options(kind, options, { "neighbors" }).neighbors
  arguments.choice(kind .. ": neighbors", neighbors, { 4, 8 })
  local value = { count = width * height, width = width, height = height }
  value.directions = neighbors or 4
  return setmetatable(value, class)
end

--- Checks an index, and returns that node's column and row.
---@param lattice mw.Lattice
---@param index integer
---@param subject string what an error calls the index
---@return integer x from 1 to the width
---@return integer y from 1 to the height
function Lattice.locate(lattice, index, subject)
  whole(subject, index, 1, lattice.count)
  local row = floor((index - 1) / lattice.width)
  return index - row * lattice.width, row + 1
end

local locate = Lattice.locate

---@param index integer
---@return integer x
---@return integer y
function Lattice:coordinates(index)
  local x, y = locate(self, index, "coordinates: index")
  return x, y -- LuaJIT limits the tail calls in a trace
end

---@param index integer
---@return integer x
---@return integer y
function Lattice:position(index)
  local x, y = locate(self, index, "position: index")
  return x, y
end

---@param x any
---@param y any
function Lattice.check_position(x, y)
  whole("at: x", x, -2 ^ 52, 2 ^ 52)
  whole("at: y", y, -2 ^ 52, 2 ^ 52)
end

return Lattice
