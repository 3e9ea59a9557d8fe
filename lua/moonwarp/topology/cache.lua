-- Where the edges of generated and loaded topologies live.
--
-- In a run, the first worker to need a graph builds it into a cache that its whole process shares
-- read-only. Outside a run nothing is shared, and a graph goes when its topology does.

local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C

local cache = {}

-- The default seed of a run.
local DEFAULT_SEED = 1
-- Far from the streams of LPs, which are numbered by id.
local STREAM = 2 ^ 52

---@class mw.Adjacency
---@field count integer
---@field rows ffi.cdata*
---@field neighbors ffi.cdata*
---@field labels string|ffi.cdata* a string, or the cache's copy of it
---@field graph ffi.cdata* keeps the arrays alive
---@field first_id integer? this and the next two are unpacked from the labels on demand
---@field names string[]?
---@field indices table<string, integer>?

local shared, by_key, run_seed = nil, {}, DEFAULT_SEED

--- The adjacency of each topology that has been queried.
---@type table<table, mw.Adjacency>
cache.ready = setmetatable({}, { __mode = "k" })

--- A cache for one simulation. It must stay referenced until the workers have ended.
---@return ffi.cdata* mw_graph_store *
function cache.create()
  local created = C.mw_graph_store_create()
  if created == nil then error("not enough memory", 0) end
  return ffi.gc(created, C.mw_graph_store_destroy)
end

--- Joins a run, or without arguments leaves it.
---@param pointer ffi.cdata*|lightuserdata|number?
---@param seed number|ffi.cdata*?
function cache.use(pointer, seed)
  shared, by_key = pointer and ffi.cast("mw_graph_store *", pointer), {}
  run_seed = seed or DEFAULT_SEED
  for topology in next, cache.ready do
    cache.ready[topology] = nil
  end
end

--- The stream that a generator draws from.
---@param seed integer? by default the run's
---@return ffi.cdata* mw_random
function cache.random(seed)
  local random = ffi.new "mw_random"
  C.mw_random_seed(random, seed or run_seed, STREAM)
  return random
end

---@return mw.Adjacency
local function adjacency(graph, labels)
  return {
    graph = graph,
    count = graph.count,
    rows = graph.rows,
    neighbors = graph.neighbors,
    labels = labels or "",
  }
end

local function find_or_build(key, topology)
  local stored = C.mw_graph_store_find(shared, key)
  if stored == nil then
    local graph, labels = topology:build()
    stored = C.mw_graph_store_put(shared, key, graph, labels or "")
    if stored == nil then error("not enough memory", 0) end
    ffi.gc(graph, nil)
  end
  return adjacency(stored.graph, stored.labels)
end

--- Calls `topology:build()` for a graph and its labels, unless `topology.key` is in the cache.
---@param topology table
---@return mw.Adjacency
function cache.fetch(topology)
  local key = topology.key
  if shared and not by_key[key] then
    C.mw_graph_store_lock(shared)
    local ok, result = pcall(find_or_build, key, topology)
    C.mw_graph_store_unlock(shared)
    if not ok then error(result, 0) end
    by_key[key] = result
  end
  local found = by_key[key] or adjacency(topology:build())
  cache.ready[topology] = found
  return found
end

return cache
