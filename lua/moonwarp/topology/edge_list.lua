-- Parses edge lists: a line for each edge, with its two ends in two columns.
--
-- Where the first lines leave the layout open, or a later line disagrees, the parser stops and
-- names the option to set.

local ffi = require "ffi"
local Edges = require "moonwarp.topology.edges"
local arguments = require "moonwarp.topology.arguments"
local edge_layout = require "moonwarp.topology.edge_layout"
local fields = require "moonwarp.util.fields"

local edge_list = {}

---@class mw.EdgeListOptions
---@field count integer? the number of nodes, if the last have no edges
---@field directed boolean?
---@field header boolean?
---@field ids 0|1|"names"?

---@class mw.EdgeList
---@field count integer
---@field edges mw.Edges
---@field first_id integer? if the file numbers its nodes
---@field names string[]? otherwise

local NAMES_HINT = 'set ids = "names" to read every id as a name'
local IS_SEPARATOR = { [9] = true, [32] = true, [44] = true, [59] = true } -- tab space , ;

local reject, split = edge_layout.reject, edge_layout.split

--- Reads up to nine digits. The zero that ends a Lua string stops it.
---@return integer? value
---@return integer after
local function digits(bytes, start)
  local value, at = 0, start
  while bytes[at] >= 48 and bytes[at] <= 57 and at - start < 9 do
    value, at = value * 10 + bytes[at] - 48, at + 1
  end
  return at > start and value or nil, at
end

--- The ends on a line of just two numbers, as in most large files, read without making a string.
---@return integer? from
---@return integer? to
local function plain_ends(bytes, start, stop)
  local from, middle = digits(bytes, start)
  if not (from and IS_SEPARATOR[bytes[middle]]) then return nil end
  local to, after = digits(bytes, middle + 1)
  if to and after == stop then return from, to end
  return nil
end

---@return string? from
---@return string? to
local function written_ends(number, line, layout)
  if fields.is_blank(line) then return nil end
  local separator = layout.numbered and fields.separator(line) or layout.separator
  local row = split(number, line, separator, layout.width)
  local from, to = row[layout.from] or "", row[layout.to] or ""
  if from == "" or to == "" then
    reject(number, "expected the two ends of an edge, found %s", fields.excerpt(line))
  elseif #row > layout.columns then
    local message = "expected %d columns as above, found %d in %s"
    reject(number, message, layout.columns, #row, fields.excerpt(line))
  end
  return from, to
end

--- Calls `visit(line number, from, to)` with the ends of each edge: numbers, or text as written.
local function each_edge(content, layout, visit)
  local may_be_plain = layout.numbered and layout.from == 1 and layout.to == 2
  local bytes, start, number = ffi.cast("const uint8_t *", content) - 1, 1, 1
  while start <= #content do
    local stop = content:find("\n", start, true) or #content + 1
    if number >= layout.start then
      local from, to
      if may_be_plain then
        from, to = plain_ends(bytes, start, stop)
      end
      if not from then
        from, to = written_ends(number, content:sub(start, stop - 1), layout)
      end
      if from then visit(number, from, to) end
    end
    start, number = stop + 1, number + 1
  end
end

---@return mw.EdgeList
local function read_numbered(content, layout, options)
  local edges, lowest, highest, highest_line, seen = Edges.new(), 1, 0, nil, 0
  local function id_of(number, field)
    local id = type(field) == "number" and field or fields.number(field)
    if not arguments.is_whole(id, 0, arguments.MAX_NODES - 1) then
      reject(number, "%s is not a node number; %s", fields.excerpt(field), NAMES_HINT)
    end
    if id == 0 and options.ids == 1 then reject(number, "node 0, though ids = 1") end
    lowest, seen = math.min(lowest, id), seen + 1
    if id >= highest then
      highest, highest_line = id, number
    end
    return id
  end
  each_edge(content, layout, function(number, from, to)
    from, to = id_of(number, from), id_of(number, to)
    if from ~= to then edges:add(from, to) end
  end)

  local first_id = options.ids or lowest
  local needed = seen > 0 and highest - first_id + 1 or 0
  if options.count and needed > options.count then
    reject(highest_line, "node %d is beyond count = %d", highest, options.count)
  elseif not options.count and needed > 10 * seen + 1000 then
    local message = "node %d would leave most nodes without an edge; set count if so, or %s"
    reject(highest_line, message, highest, NAMES_HINT)
  end
  for i = 0, 2 * edges.size - 1 do
    edges.ends[i] = edges.ends[i] - first_id
  end
  return { count = options.count or needed, edges = edges, first_id = first_id }
end

--- Whether the first edge, alone among several, touches no other: the mark of a header.
local function first_stands_apart(edges, count)
  local degree = {}
  for i = 0, 2 * edges.size - 1 do
    degree[edges.ends[i]] = (degree[edges.ends[i]] or 0) + 1
  end
  for edge = 0, edges.size - 1 do
    local apart = degree[edges.ends[2 * edge]] + degree[edges.ends[2 * edge + 1]] == 2
    if apart ~= (edge == 0) then return false end
  end
  return count > 2 and edges.size > 1
end

---@return mw.EdgeList
local function read_named(content, layout, options)
  local edges, names, nodes = Edges.new(), {}, {}
  local function node_of(name)
    if not nodes[name] then
      nodes[name], names[#names + 1] = #names, name
    end
    return nodes[name]
  end
  each_edge(content, layout, function(_, from, to)
    from, to = node_of(from), node_of(to)
    if from ~= to then edges:add(from, to) end
  end)
  if layout.guessed and not fields.number(names[1]) and first_stands_apart(edges, #names) then
    local message = "%s and %s are on no other line; set header = true or header = false"
    reject(layout.start, message, fields.excerpt(names[1]), fields.excerpt(names[2]))
  end
  if options.count and options.count ~= #names then
    reject(nil, "it names %d nodes, not count = %d", #names, options.count)
  end
  return { count = #names, edges = edges, names = names }
end

local function read(content, options)
  if content:find "^%%%%MatrixMarket" and options.header == nil then
    reject(1, "in a Matrix Market file the sizes come first; set header = true to skip them")
  end
  local layout = edge_layout.find(content, options)
  local list = (layout.numbered and read_numbered or read_named)(content, layout, options)
  if list.count == 0 then reject(nil, "it lists no edges") end
  return list
end

---@param content string decoded text
---@param options mw.EdgeListOptions
---@return mw.EdgeList? list
---@return string? problem
---@return integer? line
function edge_list.parse(content, options)
  local ok, result = pcall(read, content, options)
  if ok then return result end
  if type(result) ~= "table" or not result.message then error(result, 0) end
  return nil, result.message, result.line
end

return edge_list
