-- Shortest paths over a topology. Like a topology, routes are a table of plain values that never
-- changes. The kernel finds the paths to a destination when they are first asked for.

local ffi = require "ffi"
local kernel = require "moonwarp_bindings.kernel"
local Edges = require "moonwarp.topology.edges"
local arguments = require "moonwarp.topology.arguments"
local cache = require "moonwarp.topology.cache"

---@class mw.Routes
---@field topology mw.Topology|mw.StoredTopology|mw.Lattice
---@field count integer
---@field weight string? nil for hops
---@field first_through integer
---@field direct boolean whether every node is next to every other
local Routes = {}
Routes.__index = Routes

local C, ready, whole = kernel.C, cache.ready, arguments.whole

-- By topology and then by weight, so that a handler may ask at every event.
local made = setmetatable({}, { __mode = "k" })

--- The graph of a topology that computes its neighbours.
---@param topology mw.Topology
---@return ffi.cdata* graph mw_graph *
local function graph_of(topology)
  local edges = Edges.new()
  for index = 1, topology.count do
    for i = 1, topology:degree(index) do
      edges:add(index - 1, topology:neighbor(index, i) - 1)
    end
  end
  return edges:graph(topology.count, true)
end

---@param routes mw.Routes
---@return ffi.cdata* mw_routes *
local function build(routes)
  local topology = routes.topology
  local graph = topology.key and topology:prepare().graph or graph_of(topology)
  local costs = routes.weight
    and require("moonwarp.topology.weights").costs(topology, routes.weight)
  local built = C.mw_routes_create(graph, costs, routes.first_through - 1)
  kernel.keep(graph)
  if built == nil then error("not enough memory for routes", 0) end
  return ffi.gc(built, C.mw_routes_destroy)
end

---@param routes mw.Routes
---@return ffi.cdata* mw_routes *
local function fetch(routes)
  local t = routes.topology
  t:prepare()
  local network = t.key or ("%s %d %s %s"):format(t.kind, t.count, t.width, t.directions)
  local key = ("routes %d %s "):format(
    routes.first_through,
    routes.weight and ("%q"):format(routes.weight)
  )
  return cache.fetch_routes(routes, key .. network, build)
end

---@param topology mw.Topology
---@param weight? string
---@param options? { first_through: integer? }
---@return mw.Routes
function Routes.of(topology, weight, options)
  local known = options == nil and made[topology] and made[topology][weight or Routes]
  if known then return known end
  local first_through = arguments.options("routes", options, { "first_through" }).first_through
  if first_through ~= nil then
    whole("routes: first_through", first_through, 1, topology.count + 1)
  end
  if weight ~= nil then require("moonwarp.topology.weights").column(topology, weight) end
  local routes = setmetatable({
    topology = topology,
    count = topology.count,
    weight = weight,
    first_through = first_through or 1,
    direct = topology.kind == "complete",
  }, Routes)
  if not routes.direct then fetch(routes) end
  if options == nil then
    made[topology] = made[topology] or setmetatable({}, { __mode = "v" })
    made[topology][weight or Routes] = routes
  end
  return routes
end

--- The paths to `to`, or nil if they are all direct.
---@param routes mw.Routes
---@param to integer
---@return ffi.cdata*?
local function tree_of(routes, to)
  if routes.direct then return nil end
  local tree = C.mw_routes_to(ready[routes] or fetch(routes), to - 1)
  if tree == nil then error("not enough memory for the routes to one more destination", 0) end
  return tree
end

--- The length of a shortest path, or `math.huge` if there is no way.
---@param from integer
---@param to integer
---@return number
function Routes:distance(from, to)
  whole("routes:distance: a", from, 1, self.count)
  whole("routes:distance: b", to, 1, self.count)
  local tree = tree_of(self, to)
  if tree then return tree.distance[from - 1] end
  return from == to and 0 or 1
end

--- The node after `from` on a shortest path, or nil if there is no way or it is `to` already.
---@param from integer
---@param to integer
---@return integer?
function Routes:next(from, to)
  whole("routes:next: a", from, 1, self.count)
  whole("routes:next: b", to, 1, self.count)
  local tree = tree_of(self, to)
  if not tree then return from ~= to and to or nil end
  local node = tree.next[from - 1]
  return node >= 0 and node + 1 or nil
end

function Routes:__tostring()
  return ("routes by %s over a %s"):format(self.weight or "hops", self.topology)
end

return Routes
