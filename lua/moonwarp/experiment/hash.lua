-- 64-bit hashing, and a random stream built on it. Designs and bootstraps draw from this stream,
-- which depends on its label alone and leaves `math.random` untouched.

local bit = require "bit"

local hash = {}

--- The output function of SplitMix64.
---@param z integer of 64 bits
---@return integer
local function mix(z)
  z = bit.bxor(z, bit.rshift(z, 30)) * 0xBF58476D1CE4E5B9ULL
  z = bit.bxor(z, bit.rshift(z, 27)) * 0x94D049BB133111EBULL
  return bit.bxor(z, bit.rshift(z, 31))
end

--- FNV-1a, mixed once more.
---@param text string
---@return integer
local function of(text)
  local h = 0xCBF29CE484222325ULL
  for i = 1, #text do
    h = bit.bxor(h, text:byte(i)) * 0x100000001B3ULL
  end
  return mix(h)
end

--- Sixteen hexadecimal digits. Not cryptographic.
---@param text string
---@return string
function hash.hex(text) return bit.tohex(of(text), 16) end

--- A function that draws numbers in [0, 1).
---@param label string
---@return fun(): number
function hash.stream(label)
  local state = require("ffi").new("uint64_t[1]", of(label))
  return function()
    state[0] = state[0] + 0x9E3779B97F4A7C15ULL
    return tonumber(bit.rshift(mix(state[0]), 11)) / 2 ^ 53
  end
end

return hash
