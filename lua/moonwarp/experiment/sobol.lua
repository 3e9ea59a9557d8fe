-- The unscrambled Sobol sequence in Gray-code order, starting at the origin unless it is shifted.

local bit = require "bit"
local rows = require "moonwarp.experiment.sobol_directions"

local BITS = 30

local sobol = { MAX_DIMENSIONS = #rows + 1 }

--- Dimension 1 is the van der Corput sequence; the others follow their polynomial's recurrence.
---@param dimension integer
---@return integer[]
local function directions(dimension)
  local row, v = rows[dimension - 1], {}
  local degree = row and #row - 1 or BITS
  for i = 1, degree do
    v[i] = bit.lshift(row and row[i + 1] or 1, BITS - i)
  end
  for i = degree + 1, BITS do
    v[i] = bit.rshift(v[i - degree], degree)
    for k = 1, degree do
      if bit.band(bit.rshift(row[1], degree - k), 1) == 1 then v[i] = bit.bxor(v[i], v[i - k]) end
    end
  end
  return v
end

--- One coordinate, in [0, 1), of the first `count` points.
---@param dimension integer from 1 to `sobol.MAX_DIMENSIONS`
---@param count integer
---@param shift? number in [0, 1); its bits flip those of every value, which keeps them as even
---@return number[]
function sobol.coordinates(dimension, count, shift)
  local v, x, values = directions(dimension), math.floor((shift or 0) * 2 ^ BITS), {}
  for index = 0, count - 1 do
    values[index + 1] = x / 2 ^ BITS
    local lowest_zero = 1
    while bit.band(bit.rshift(index, lowest_zero - 1), 1) == 1 do
      lowest_zero = lowest_zero + 1
    end
    x = bit.bxor(x, v[lowest_zero])
  end
  return values
end

return sobol
