-- Decides which worker runs each LP, from the model's topologies or from a profile.

local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C
local Edges = require "moonwarp.topology.edges"
local arguments = require "moonwarp.topology.arguments"
local errors = require "moonwarp.util.errors"
local profiles = require "moonwarp.partition.profile"

local partition = {}

---@class mw.PartitionGroup
---@field first integer
---@field count integer
---@field topology mw.Topology?

---@class mw.PartitionQuality
---@field edge_weight number the edges of the topologies, or the profile's events between LPs
---@field edge_cut number how much of that joins two workers
---@field balance number the greatest load of a worker over the mean
---@field warning string?

---@alias mw.PartitionFunction fun(id: integer, workers: integer, lps: integer): integer

local function need_memory(ok)
  if not ok then errors.fail("not enough memory to partition the model") end
end

---@return { name: string, summary: string, follows_edges: boolean }[]
function partition.list()
  local list = {}
  while C.mw_partitioner_at(#list) ~= nil do
    local entry = C.mw_partitioner_at(#list)
    list[#list + 1] = {
      name = ffi.string(entry.name),
      summary = ffi.string(entry.summary),
      follows_edges = entry.follows_edges,
    }
  end
  return list
end

---@param name string one that `partition.list` gives
---@return ffi.cdata*? partitioner
local function find(name)
  for i, entry in ipairs(partition.list()) do
    if entry.name == name then return C.mw_partitioner_at(i - 1) end
  end
end

--- The name of the partitioner that cuts the fewest edges, of those in this build.
---@return string
function partition.best() return find "metis" and "metis" or "louvain" end

--- The edges of a complete topology are too many to list, and favour no balanced partition.
local function is_complete(group) return group.topology and group.topology.kind == "complete" end

---@param edges mw.Edges
---@param group mw.PartitionGroup
local function add_edges(edges, group)
  local topology, offset = group.topology, group.first - 2
  ---@cast topology -?
  for index = 1, group.count do
    for i = 1, topology:degree(index) do
      local other = topology:neighbor(index, i)
      if other > index or topology.directed then edges:add(index + offset, other + offset) end
    end
  end
end

--- The undirected graph of a whole model, in which node n is the LP with id n + 1.
---@param groups mw.PartitionGroup[]
---@param profile string|mw.Profile? a path or a profile, to use instead of the topologies
---@return ffi.cdata* graph mw_graph *
function partition.graph(groups, profile)
  local lps = 0
  for _, group in ipairs(groups) do
    lps = lps + group.count
  end
  if type(profile) == "string" then
    local message
    profile, message = profiles.read(profile, lps)
    if not profile then errors.usage("cannot use the profile %s", message) end
  end
  if profile then
    if profile.lps ~= lps then
      errors.usage("the profile has %d LPs, but the model has %d", profile.lps, lps)
    end
    return Edges.own(C.mw_graph_undirected(profile.traffic))
  end
  local edges = Edges.new()
  for _, group in ipairs(groups) do
    if group.topology and not is_complete(group) then add_edges(edges, group) end
  end
  return edges:graph(lps)
end

---@param choose mw.PartitionFunction
---@param owners ffi.cdata* uint32_t[]
---@param workers integer
---@param lps integer
local function ask(choose, owners, workers, lps)
  for id = 1, lps do
    local worker = choose(id, workers, lps)
    if not arguments.is_whole(worker, 1, workers) then
      local message = "the partition function must return a worker from 1 to %d, not %s (LP %d)"
      errors.usage(message, workers, errors.show(worker), id)
    end
    owners[id - 1] = worker - 1
  end
end

--- Counts the edges of a complete topology, which the graph leaves out.
local function add_complete(quality, group, owners)
  local sizes, inside = {}, 0
  for node = group.first - 1, group.first + group.count - 2 do
    local size = sizes[owners[node]] or 0
    sizes[owners[node]], inside = size + 1, inside + size
  end
  local all = group.count * (group.count - 1) / 2
  quality.edge_weight, quality.edge_cut = quality.edge_weight + all, quality.edge_cut + all - inside
end

--- Gives each LP, at index id - 1, the worker rank * threads + thread, all counted from 0.
---@param method string|mw.PartitionFunction
---@param ranks integer
---@param threads integer in each rank
---@param groups mw.PartitionGroup[]
---@param profile string|mw.Profile?
---@return ffi.cdata* owners uint32_t[]
---@return mw.PartitionQuality quality
function partition.assign(method, ranks, threads, groups, profile)
  local partitioner = type(method) ~= "function" and assert(find(method))
  local graph, workers = partition.graph(groups, profile), ranks * threads
  local owners = ffi.new("uint32_t[?]", graph.count)
  if partitioner then
    need_memory(C.mw_partition(partitioner, graph, ranks, threads, owners))
  else
    ---@cast method mw.PartitionFunction
    ask(method, owners, workers, graph.count)
  end

  local measured = ffi.new "mw_partition_quality"
  need_memory(C.mw_partition_measure(graph, owners, workers, measured))
  local quality =
    { edge_weight = measured.edge_weight, edge_cut = measured.edge_cut, balance = measured.balance }
  for _, group in ipairs(groups) do
    if is_complete(group) and not profile then add_complete(quality, group, owners) end
  end
  if partitioner and partitioner.follows_edges and quality.edge_weight == 0 and not profile then
    quality.warning = method
      .. " can only balance a model without a topology; record its traffic with"
      .. " `moonwarp profile` and pass that as --profile"
  end
  return owners, quality
end

--- The Louvain communities of a graph.
---@param graph ffi.cdata* mw_graph *
---@return ffi.cdata* community uint32_t[]: for each node, its community from 0
function partition.communities(graph)
  local community, count = ffi.new("uint32_t[?]", graph.count), ffi.new "uint32_t[1]"
  need_memory(C.mw_communities(graph, community, count))
  return community
end

return partition
