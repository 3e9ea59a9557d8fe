-- Preferential attachment: Barabási and Albert, "Emergence of Scaling in Random Networks".

local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C
local Edges = require "moonwarp.topology.edges"
local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"
local cache = require "moonwarp.topology.cache"

local BarabasiAlbert = base.class("barabasi_albert", require "moonwarp.topology.adjacency")

--- A star of `m` + 1 nodes, to which each later node adds `m` edges.
---@param count integer
---@param m integer
---@param options { seed: integer? }?
---@return mw.Topology
function BarabasiAlbert.new(count, m, options)
  arguments.whole("barabasi_albert: count", count, 2, Edges.LIMIT)
  arguments.whole("barabasi_albert: m", m, 1, math.min(count - 1, math.floor(Edges.LIMIT / count)))
  local seed = arguments.seed("barabasi_albert", options)
  local key = ("barabasi_albert %d %d %.0f"):format(count, m, seed or -1)
  return setmetatable({ count = count, m = m, seed = seed, key = key }, BarabasiAlbert)
end

---@return ffi.cdata* graph
function BarabasiAlbert:build()
  local count, m, random = self.count, self.m, cache.random(self.seed)
  local edges, chosen_by = Edges.new(m * (count - m)), ffi.new("uint32_t[?]", count)
  for node = 1, m do
    edges:add(node, 0)
  end
  for node = m + 1, count - 1 do
    -- A node is among the ends so far once for each of its edges.
    local last_end, goal = 2 * edges.size - 1, edges.size + m
    while edges.size < goal do
      local other = edges.ends[C.mw_random_integer(random, 0, last_end)]
      if chosen_by[other] ~= node then
        chosen_by[other] = node
        edges:add(node, other)
      end
    end
  end
  return edges:graph(count)
end

return BarabasiAlbert
