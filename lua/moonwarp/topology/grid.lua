-- A lattice with borders. A node's neighbours lie in the directions that stay inside.

local Lattice = require "moonwarp.topology.lattice"
local base = require "moonwarp.topology.base"

local Grid = base.class("grid", Lattice)

local locate, STEP_X, STEP_Y = Lattice.locate, Lattice.STEP_X, Lattice.STEP_Y
local min = math.min

--- Each of the four sides is 1 if there is room on it, else 0.
---@param directions 4|8
---@param west 0|1
---@param east 0|1
---@param north 0|1
---@param south 0|1
---@return integer
local function situation(directions, west, east, north, south)
  return 4 * directions - 15 + west + 2 * east + 4 * north + 8 * south
end

-- The directions open in each situation, so that a query has no loop and no branch on position.
local OPEN = {}
for directions = 4, 8, 4 do
  for sides = 0, 15 do
    local function side(place) return math.floor(sides / place) % 2 end
    local room_x = { [-1] = side(1), [0] = 1, side(2) }
    local room_y = { [-1] = side(4), [0] = 1, side(8) }
    local open = {}
    for direction = 1, directions do
      if room_x[STEP_X[direction]] * room_y[STEP_Y[direction]] == 1 then
        open[#open + 1] = direction
      end
    end
    OPEN[situation(directions, side(1), side(2), side(4), side(8))] = open
  end
end

---@param grid mw.Lattice
---@param index integer
---@param subject string what an error calls the index
---@return integer[]
local function open_directions(grid, index, subject)
  local x, y = locate(grid, index, subject)
  local east, south = min(grid.width - x, 1), min(grid.height - y, 1)
  return OPEN[situation(grid.directions, min(x - 1, 1), east, min(y - 1, 1), south)]
end

---@param width integer
---@param height integer
---@param options { neighbors: 4|8? }?
---@return mw.Lattice
function Grid.new(width, height, options) return Lattice.create(Grid, width, height, options) end

--- The node at a position, or nil beyond the borders.
---@param x integer
---@param y integer
---@return integer?
function Grid:at(x, y)
  Lattice.check_position(x, y)
  if x < 1 or x > self.width or y < 1 or y > self.height then return nil end
  return (y - 1) * self.width + x
end

---@param index integer
---@return integer
function Grid:degree(index) return #open_directions(self, index, "degree: index") end

---@param index integer
---@param i integer
---@return integer?
function Grid:neighbor(index, i)
  local direction = open_directions(self, index, "neighbor: index")[i]
  return direction and index + STEP_X[direction] + STEP_Y[direction] * self.width
end

return Grid
