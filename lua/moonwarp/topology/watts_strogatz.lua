-- The small world of Watts and Strogatz, "Collective Dynamics of 'Small-World' Networks".

local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C
local Edges = require "moonwarp.topology.edges"
local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"
local errors = require "moonwarp.util.errors"
local cache = require "moonwarp.topology.cache"

local WattsStrogatz = base.class("watts_strogatz", require "moonwarp.topology.adjacency")

--- A ring of nodes joined to their `k` nearest, with each edge rewired with probability `beta`.
---@param count integer
---@param k integer
---@param beta number
---@param options { seed: integer? }?
---@return mw.Topology
function WattsStrogatz.new(count, k, beta, options)
  arguments.whole("watts_strogatz: count", count, 1, arguments.MAX_NODES)
  arguments.whole(
    "watts_strogatz: k",
    k,
    0,
    math.min(count - 1, math.floor(2 * Edges.LIMIT / count))
  )
  if k % 2 == 1 then arguments.fail("watts_strogatz: k must be even, k / 2 a side, not %d", k) end
  if type(beta) ~= "number" or not (beta >= 0 and beta <= 1) then
    arguments.fail("watts_strogatz: beta must be from 0 to 1, not %s", errors.show(beta))
  end
  local seed = arguments.seed("watts_strogatz", options)
  local key = ("watts_strogatz %d %d %a %.0f"):format(count, k, beta, seed or -1)
  return setmetatable({ count = count, k = k, beta = beta, seed = seed, key = key }, WattsStrogatz)
end

---@return ffi.cdata* graph
function WattsStrogatz:build()
  local count, half, random = self.count, self.k / 2, cache.random(self.seed)
  local edges, degree = Edges.new(count * half), ffi.new("uint32_t[?]", count, self.k)
  for node = 0, count - 1 do
    for step = 1, half do
      edges:add(node, (node + step) % count)
    end
  end

  -- Each node keeps the near end of its `half` edges, so an edge is in one of its ends' slots.
  -- Where a bit for each pair of nodes takes little more room than the edges, that is quicker.
  local ends, row = edges.ends, math.ceil(count / 8)
  local pairs_joined = row <= 32 * half
    and count * row < 2 ^ 30
    and ffi.new("uint8_t[?]", count * row)
  local function flip(a, b)
    ---@cast pairs_joined ffi.cdata*
    local at, mirror = a * row + bit.rshift(b, 3), b * row + bit.rshift(a, 3)
    pairs_joined[at] = bit.bxor(pairs_joined[at], bit.lshift(1, b % 8))
    pairs_joined[mirror] = bit.bxor(pairs_joined[mirror], bit.lshift(1, a % 8))
  end
  for edge = 0, pairs_joined and edges.size - 1 or -1 do
    flip(ends[2 * edge], ends[2 * edge + 1])
  end
  local function joined(a, b)
    if pairs_joined then
      return bit.band(pairs_joined[a * row + bit.rshift(b, 3)], bit.lshift(1, b % 8)) ~= 0
    end
    for slot = 0, half - 1 do
      if ends[2 * (a * half + slot) + 1] == b or ends[2 * (b * half + slot) + 1] == a then
        return true
      end
    end
    return false
  end

  for slot = 0, half - 1 do
    for node = 0, count - 1 do
      if C.mw_random_unit(random) < self.beta and degree[node] < count - 1 then
        local other
        repeat
          other = C.mw_random_integer(random, 0, count - 1)
        until other ~= node and not joined(node, other)
        local far = 2 * (node * half + slot) + 1
        degree[ends[far]], degree[other] = degree[ends[far]] - 1, degree[other] + 1
        if pairs_joined then
          flip(node, ends[far])
          flip(node, other)
        end
        ends[far] = other
      end
    end
  end
  return edges:graph(count)
end

return WattsStrogatz
