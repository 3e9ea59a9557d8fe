-- What the topologies whose edges the user lists share: names, weights and positions.

local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"
local cache = require "moonwarp.topology.cache"

---@class mw.ListedTopology: mw.StoredTopology
---@field first_side? integer of a two-sided graph, whose first side is the nodes up to this
---@field zones? integer of a TNTP network
---@field first_through? integer of a TNTP network
local Listed = base.class(nil, require "moonwarp.topology.adjacency")

local is_whole, whole = arguments.is_whole, arguments.whole
local ready, fetch = cache.ready, cache.fetch

--- Checks the options that `from_file` and `from_edges` share.
---@param kind string
---@param options table
function Listed.check_options(kind, options)
  if options.count ~= nil then whole(kind .. ": count", options.count, 1, arguments.MAX_NODES) end
  arguments.choice(kind .. ": directed", options.directed, { true, false })
  arguments.choice(kind .. ": ids", options.ids, { 0, 1, "names" })
  arguments.choice(kind .. ": repeats", options.repeats, { "first", "last", "min", "max", "sum" })
end

--- Builds a new topology's graph, and copies what that tells about it.
---@param topology mw.ListedTopology
---@return mw.ListedTopology
function Listed.load(topology)
  local adjacency = topology:prepare()
  local facts = adjacency.facts
  topology.count, topology.directed = adjacency.count, facts.directed
  topology.first_side, topology.zones, topology.first_through =
    facts.first_side, facts.zones, facts.first_through
  return topology
end

--- What was read and what was dropped, in one line.
---@return string
function Listed:summary() return self:prepare().facts.summary end

---@return string[]
function Listed:weight_names()
  local names = {}
  for i, column in ipairs(self:prepare().facts.columns) do
    names[i] = column.name
  end
  return names
end

---@param topology mw.ListedTopology
---@param adjacency mw.Adjacency
---@param name string
---@return ffi.cdata* values double *
local function find_column(topology, adjacency, name)
  local values = require("moonwarp.topology.weights").column(topology, name)
  adjacency.columns = adjacency.columns or {}
  adjacency.columns[name] = values
  return values
end

--- A value of the edge to neighbour `i`, or nil past the last. Raises if the value is missing.
---@param index integer
---@param i integer
---@param name? string by default "weight"
---@return number?
function Listed:weight(index, i, name)
  local adjacency = ready[self] or fetch(self)
  if name == nil then name = "weight" end
  local values = adjacency.columns and adjacency.columns[name] or find_column(self, adjacency, name)
  whole("weight: index", index, 1, adjacency.count)
  local start = adjacency.rows[index - 1]
  if not is_whole(i, 1, adjacency.rows[index] - start) then return nil end
  local value = values[start + i - 1]
  if value ~= value then require("moonwarp.topology.weights").refuse(self, name, start + i - 1) end
  return value
end

---@param index integer
---@return number? x
---@return number? y
function Listed:position(index)
  local adjacency = ready[self] or fetch(self)
  whole("position: index", index, 1, adjacency.count)
  local positions = adjacency.graph.positions
  if positions == nil or positions[2 * index - 2] ~= positions[2 * index - 2] then return nil end
  return positions[2 * index - 2], positions[2 * index - 1]
end

---@param name string|number
---@return string
local function spelled(name)
  return type(name) == "number" and ("%.17g"):format(name) or name --[[@as string]]
end

--- Unpacks the names, once in each Lua state that asks for them.
---@param topology mw.ListedTopology
---@return mw.Adjacency adjacency with `names`, and their `indices` on each side
local function named(topology)
  local adjacency = ready[topology] or fetch(topology)
  if not adjacency.indices then
    local labels = require("string.buffer").new():set(adjacency.labels, adjacency.labels_size)
    labels:decode()
    local names, indices = labels:decode() or {}, { {}, {} }
    for index, name in ipairs(names) do
      indices[index > (adjacency.facts.first_side or index) and 2 or 1][spelled(name)] = index
    end
    adjacency.names, adjacency.indices = names, indices
  end
  return adjacency
end

--- What the file calls a node: a string, or a number if the file numbers its nodes.
---@param index integer
---@return string|integer
function Listed:name(index)
  local adjacency = named(self)
  local facts = adjacency.facts
  whole("name: index", index, 1, adjacency.count)
  local skipped = facts.sides_from_first_id and index > facts.first_side and facts.first_side or 0
  return adjacency.names[index] or index - skipped - 1 + facts.first_id
end

---@param adjacency mw.Adjacency
---@param name string|integer
---@param side 1|2
---@return integer?
local function find_on_side(adjacency, name, side)
  local facts = adjacency.facts
  if not facts.first_id then return adjacency.indices[side][spelled(name)] end
  local low, high = 1, facts.first_side or adjacency.count
  if side == 2 then
    low, high = high + 1, adjacency.count
  end
  local index = (tonumber(name) or -1)
    + 1
    - facts.first_id
    + (facts.sides_from_first_id and low - 1 or 0)
  return is_whole(index, low, high) and index or nil
end

--- The node that the file calls `name`, or nil.
---@param name string|integer
---@param side? 1|2 of a two-sided graph; by default, the first that has the name
---@return integer?
function Listed:find(name, side)
  local adjacency = named(self)
  if side == nil then
    return find_on_side(adjacency, name, 1) or find_on_side(adjacency, name, 2)
  end
  whole("find: side", side, 1, self.first_side and 2 or 1)
  return find_on_side(adjacency, name, side)
end

return Listed
