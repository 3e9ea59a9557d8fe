-- A topology made from a Lua list of edges. It keeps a packed copy of the list as its key, so it
-- travels like any other, and the list may change afterwards.

local base = require "moonwarp.topology.base"
local Listed = require "moonwarp.topology.listed"
local arguments = require "moonwarp.topology.arguments"
local next = require("moonwarp.util.standard").next
local show = require("moonwarp.util.errors").show

local FromEdges = base.class("from_edges", Listed)

local OPTIONS = { "count", "directed", "ids", "positions", "repeats" }

---@param format string
local function fail(format, ...) arguments.fail("from_edges: " .. format, ...) end

--- Checks the edges. Returns the names of their values, sorted, and whether any end is a string.
---@param list table
---@return string[] names
---@return boolean named
local function survey(list)
  local names, seen, named, size = {}, {}, false, 0
  for _ in next, list do
    size = size + 1
  end
  for e = 1, size do
    local edge = list[e]
    if type(edge) ~= "table" then
      fail("edge %d must be like { a, b, km = 5 }, not %s", e, show(edge))
    end
    for side = 1, 2 do
      local id = edge[side]
      named = named or type(id) == "string"
      if type(id) ~= "string" and not arguments.is_whole(id, 0, 2 ^ 53) then
        fail("an end of edge %d must be a whole number from 0 or a name, not %s", e, show(id))
      end
    end
    for key, value in next, edge do
      if key ~= 1 and key ~= 2 then
        local name = key == 3 and edge.weight == nil and "weight" or key
        if type(name) ~= "string" then fail("edge %d has a value without a name", e) end
        if type(value) ~= "number" then
          fail("%s of edge %d must be a number, not %s", name, e, show(value))
        end
        if not seen[name] then
          seen[name], names[#names + 1] = true, name
        end
      end
    end
  end
  table.sort(names)
  return names, named
end

--- The ends of the edges as nodes from 0, the number of nodes, and their names or their first id.
---@param list table[]
---@param named boolean
---@param options mw.FromEdgesOptions
---@return integer[] ends
---@return integer count
---@return (string|integer)[]|false names
---@return integer? first_id
local function number_nodes(list, named, options)
  local ends, names, nodes, lowest, highest = {}, {}, {}, 1, -1
  for i = 1, 2 * #list do
    local id = list[math.floor((i + 1) / 2)][2 - i % 2]
    if named then
      local name = type(id) == "number" and ("%.0f"):format(id) or id
      if not nodes[name] then
        nodes[name], names[#names + 1] = #names, id
      end
      ends[i] = nodes[name]
    else
      ends[i], lowest, highest = id, math.min(lowest, id), math.max(highest, id)
    end
  end
  if named then return ends, #names, names end
  local first_id = options.ids or lowest --[[@as integer]]
  if lowest < first_id then fail "there is a node 0, though ids = 1" end
  if options.count and highest - first_id >= options.count then
    fail("node %.0f is beyond count = %d", highest, options.count)
  end
  for i = 1, #ends do
    ends[i] = ends[i] - first_id
  end
  return ends, options.count or highest - first_id + 1, false, first_id
end

--- A flat list of node, x and y.
---@param positions any the option
---@param count integer
---@param names (string|integer)[]|false
---@param first_id integer?
---@return number[]
local function flat_positions(positions, count, names, first_id)
  local flat, size = {}, 0
  if type(positions) ~= "table" then fail("positions must be a table, not %s", show(positions)) end
  for _ in next, positions do
    size = size + 1
  end
  for node = 0, size > 0 and math.min(count, arguments.MAX_NODES) - 1 or -1 do
    local id = names and names[node + 1] or node + first_id
    local position = positions[id]
    if position ~= nil then
      local x = type(position) == "table" and (position[1] or position.x)
      local y = x and (position[2] or position.y)
      if type(x) ~= "number" or type(y) ~= "number" or x - x ~= 0 or y - y ~= 0 then
        fail("the position of node %s must be two numbers, { x, y }", show(id))
      end
      flat[#flat + 1], flat[#flat + 2], flat[#flat + 3] = node, x, y
    end
  end
  if #flat < 3 * size then fail "positions has an entry that is for no node" end
  return flat
end

---@class mw.FromEdgesOptions
---@field count? integer
---@field directed? boolean
---@field ids? 0|1|"names"
---@field positions? table<string|integer, number[]> by what the edges call the nodes
---@field repeats? "first"|"last"|"min"|"max"|"sum"

---@param list table[] each edge is `{ a, b, name = number, ... }`
---@param options? mw.FromEdgesOptions
---@return mw.ListedTopology
function FromEdges.new(list, options)
  if type(list) ~= "table" then fail("the edges must be a list, not %s", show(list)) end
  options = arguments.options("from_edges", options, OPTIONS)
  Listed.check_options("from_edges", options)
  local columns, named = survey(list)
  if named and type(options.ids) == "number" then
    fail("the nodes have names, though ids = %d", options.ids)
  end
  local ends, count, names, first_id = number_nodes(list, named or options.ids == "names", options)
  if count < 1 then fail "there are no edges; set count for a network without any" end

  -- Only lists are packed, since the order of other keys differs between Lua states.
  local packed = require("string.buffer").new()
  packed:encode(options.count):encode(options.directed):encode(options.repeats)
  packed:encode(count):encode(names):encode(first_id):encode(ends):encode(columns)
  packed:encode(
    options.positions ~= nil and flat_positions(options.positions, count, names, first_id)
  )
  for _, edge in ipairs(list) do
    for _, name in ipairs(columns) do
      packed:encode(edge[name] or name == "weight" and edge[3] or nil)
    end
  end
  return Listed.load(setmetatable({ key = "from_edges" .. packed:tostring() }, FromEdges))
end

---@param builder mw.Builder
---@param packed string.buffer
local function unpack_into(builder, packed)
  builder:claim(nil, packed:decode())
  builder.names, builder.facts.first_id = packed:decode() or nil, packed:decode()
  local ends, columns, positions = packed:decode(), packed:decode(), packed:decode() or {}
  for i = 1, #positions, 3 do
    builder:place(positions[i], positions[i + 1], positions[i + 2])
  end
  for edge = 1, #ends / 2 do
    builder:add(ends[2 * edge - 1], ends[2 * edge], edge)
    for _, name in ipairs(columns) do
      builder:set(builder:column(name), packed:decode())
    end
  end
end

---@return ffi.cdata* graph
---@return string labels
function FromEdges:build()
  local packed = require("string.buffer").new():set(self.key):skip(#"from_edges")
  local options = { count = packed:decode(), directed = packed:decode(), repeats = packed:decode() }
  local facts = { source = "from_edges", unit = "edge" }
  local builder = require("moonwarp.topology.builder").new(options, facts, #self.key)
  local ok, problem = pcall(unpack_into, builder, packed)
  if not ok then
    error(type(problem) == "table" and "from_edges: " .. problem.message or problem, 0)
  end
  return builder:finish()
end

return FromEdges
