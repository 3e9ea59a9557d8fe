-- Where the edges of generated and loaded topologies live.
--
-- In a run, the first worker to need a graph builds it into a cache that its whole process shares
-- read-only. Outside a run nothing is shared, and a graph goes when its topology does.

local ffi = require "ffi"
local kernel = require "moonwarp_bindings.kernel"
local next = require("moonwarp.util.standard").next

local C = kernel.C

local cache = {}

-- The default seed of a run.
local DEFAULT_SEED = 1
-- Far from the streams of LPs, which are numbered by id.
local STREAM = 2 ^ 52

---@class mw.Adjacency
---@field count integer
---@field rows ffi.cdata*
---@field neighbors ffi.cdata*
---@field graph ffi.cdata* keeps the arrays alive
---@field labels? string|ffi.cdata* the packed facts and names of a listed graph
---@field labels_size? integer
---@field facts mw.NetworkFacts this and the rest only of a listed graph
---@field columns? table<string, ffi.cdata*> the values that have been asked for
---@field names? (string|number)[] once they are unpacked
---@field indices? table<string, integer>[] likewise; for each side, by name

---@type ffi.cdata*?, table, number|ffi.cdata*
local shared, by_key, run_seed = nil, {}, DEFAULT_SEED
local reports ---@type mw.NetworkReport[]?

--- The adjacency of each topology that has been queried, and the kernel's side of its routes.
---@type table<table, any>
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
  run_seed, reports = seed or DEFAULT_SEED, nil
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

--- What was read from each file that this state has used since it joined the run; nil if none.
---@return mw.NetworkReport[]?
function cache.networks() return reports end

---@return boolean
function cache.in_run() return shared ~= nil end

---@param graph ffi.cdata* mw_graph *
---@param labels string|ffi.cdata*|nil
---@param size integer of the labels
---@return mw.Adjacency
local function adjacency(graph, labels, size)
  local found =
    { graph = graph, count = graph.count, rows = graph.rows, neighbors = graph.neighbors }
  if size > 0 then
    found.labels, found.labels_size = labels, size
    found.facts = require("string.buffer").new():set(labels --[[@as ffi.cdata*]], size):decode()
  end
  return found
end

---@param key string
---@param field "graph"|"routes" of the entry, for what `build` returns
---@param build fun(subject: table): ffi.cdata*, string?
---@param subject table
---@return ffi.cdata* mw_stored_graph *
local function find_or_build(key, field, build, subject)
  local stored = C.mw_graph_store_find(shared, key, #key)
  if stored ~= nil then return stored end
  local built, labels = build(subject)
  labels = labels or ""
  local entry =
    ffi.new("mw_stored_graph", { [field] = built, labels = labels, labels_size = #labels })
  stored = C.mw_graph_store_put(shared, key, #key, entry)
  kernel.keep(labels)
  if stored == nil then error("not enough memory", 0) end
  ffi.gc(built, nil)
  return stored
end

--- `build` runs under the lock, so it must not fetch anything.
---@return ffi.cdata* mw_stored_graph *
local function share(...)
  C.mw_graph_store_lock(shared)
  local ok, result = pcall(find_or_build, ...)
  C.mw_graph_store_unlock(shared)
  if not ok then error(result, 0) end
  return result
end

--- Calls `topology:build()` for a graph and its labels, unless `topology.key` is in the cache.
---@param topology table
---@return mw.Adjacency
function cache.fetch(topology)
  local key = topology.key
  local found = by_key[key]
  if not shared then
    local graph, labels = topology:build()
    found = adjacency(graph, labels, labels and #labels or 0)
  elseif not found then
    local stored = share(key, "graph", topology.build, topology)
    found = adjacency(stored.graph, stored.labels, tonumber(stored.labels_size) --[[@as integer]])
    by_key[key] = found
    if found.facts and found.facts.report then
      reports = reports or {}
      reports[#reports + 1] = found.facts.report
    end
  end
  cache.ready[topology] = found
  return found
end

--- Likewise calls `build(routes)` for the kernel's side of some routes.
---@param routes mw.Routes
---@param key string
---@param build fun(routes: mw.Routes): ffi.cdata*
---@return ffi.cdata* mw_routes *
function cache.fetch_routes(routes, key, build)
  if shared and not by_key[key] then by_key[key] = share(key, "routes", build, routes).routes end
  cache.ready[routes] = by_key[key] or build(routes)
  return cache.ready[routes]
end

return cache
