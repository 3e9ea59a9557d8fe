-- GraphML (Brandes, Eiglsperger and Lerner, "GraphML Primer"). The nodes of a nested graph join the
-- outer one, and an edge to a port goes to the port's node.

local Declared = require "moonwarp.topology.declared"
local Scanner = require "moonwarp.topology.scanner"
local expat = require "moonwarp_bindings.expat"
local reject = require "moonwarp.topology.reject"
local text = require "moonwarp.util.text"
local utf8 = require "moonwarp.util.utf8"

local graphml = {}

local MOST_DEPTH = 100
local TRUE = { ["true"] = true, ["1"] = true }

local number_of = Scanner.parse_number

---@class mw.GraphmlReader
---@field builder mw.Builder
---@field nodes mw.DeclaredNodes
---@field keys table<string, mw.GraphmlElement> by id
---@field two_way boolean[] by edge, from 1
---@field labels table<string, string[]> the nodes' data called `name` and `label`
---@field made_up any whether every id so far is like n0
---@field found? boolean whether the graph has started

---@alias mw.GraphmlElement table an open element, with its `parent` and what its children need
---@alias mw.GraphmlStart fun(r: mw.GraphmlReader, e: table, attributes: table, line: integer)

--- What each element does as it starts, by its name and then its parent's. One that sets its
--- `finish` gets its text.
---@type table<string, table<string, mw.GraphmlStart>>
local starts =
  { key = {}, default = {}, graph = {}, node = {}, edge = {}, hyperedge = {}, data = {} }

function starts.key.graphml(reader, element, attributes)
  element.title, element.domain =
    attributes["attr.name"] or attributes.id or "", attributes["for"] or "all"
  reader.keys[attributes.id or ""] = element
end

---@param reader mw.GraphmlReader
---@param element mw.GraphmlElement
---@param content string
local function finish_default(reader, element, content)
  local key, builder = element.parent, reader.builder
  if key.domain == "edge" or key.domain == "all" then
    builder:default(builder:column(key.title), number_of(content))
  end
end

function starts.default.key(_, element) element.finish = finish_default end

function starts.graph.node(_, element, attributes)
  element.directed = attributes.edgedefault == "directed"
end
starts.graph.edge = starts.graph.node

function starts.graph.graphml(reader, element, attributes, line)
  if reader.found then reject(line, "a second graph starts here; a file may hold only one") end
  starts.graph.node(reader, element, attributes, line)
  reader.found, reader.builder.facts.directed = true, element.directed
end

function starts.node.graph(reader, element, attributes, line)
  element.node = reader.nodes:declare(attributes.id, line)
  reader.made_up = reader.made_up and attributes.id:find "^n%d+$"
end

function starts.edge.graph(reader, element, attributes, line)
  local builder, directed = reader.builder, element.parent.directed
  if attributes.directed then directed = TRUE[attributes.directed] end
  reader.nodes:add_edge(attributes.source, attributes.target, line)
  element.edge, reader.two_way[builder.edges.size] = builder.edges.size, not directed
  if directed then builder.facts.directed = true end
end

function starts.hyperedge.graph(_, _, _, line) reject(line, "hyperedges are not read") end

---@param reader mw.GraphmlReader
---@param element mw.GraphmlElement
---@param content string
local function finish_edge_data(reader, element, content)
  local builder = reader.builder
  if element.parent.edge ~= builder.edges.size then
    reject(element.line, "an edge's data must come before its graph")
  end
  builder:set(builder:column(element.title), number_of(content))
end

---@param reader mw.GraphmlReader
---@param element mw.GraphmlElement
---@param content string
local function finish_node_data(reader, element, content)
  local node, axis, labels =
    element.parent, Declared.axis(element.title), reader.labels[element.title]
  if labels then labels[node.node + 1] = content end
  if not axis then return end
  node[axis] = (element.title == axis or not node[axis]) and number_of(content) or node[axis]
  reader.builder:place(node.node, node.x, node.y)
end

---@param finish fun(reader: mw.GraphmlReader, element: mw.GraphmlElement, content: string)
---@return mw.GraphmlStart
local function start_data(finish)
  return function(reader, element, attributes, line)
    local key = reader.keys[attributes.key]
    element.title, element.line, element.finish =
      key and key.title or attributes.key or "", line, finish
  end
end

starts.data.edge, starts.data.node = start_data(finish_edge_data), start_data(finish_node_data)

--- yEd keeps a node's box in an element of its own, inside the node's data.
---@param reader mw.GraphmlReader
---@param element mw.GraphmlElement
---@param attributes table<string, string>
local function read_geometry(reader, element, attributes)
  while element and not element.node do
    element = element.parent
  end
  local x, y = number_of(attributes.x), number_of(attributes.y)
  if not (element and x and y) then return end
  reader.builder:place(
    element.node,
    x + (number_of(attributes.width) or 0) / 2,
    y + (number_of(attributes.height) or 0) / 2
  )
end

---@param content string
---@return string
local function as_utf8(content)
  local problem = text.encoding_problem(content)
  if not problem then return content end
  local declared = content:match "^%s*<%?xml[^>]*encoding%s*=%s*['\"]([%w-]+)" or ""
  if declared:lower() ~= "iso-8859-1" then reject(nil, "%s", problem) end
  return utf8.repair(content)
end

---@param content string
---@param builder mw.Builder
function graphml.read(content, builder)
  local reader = {
    builder = builder,
    nodes = Declared.new(builder),
    keys = {},
    two_way = {},
    labels = { name = {}, label = {} },
    made_up = true,
  }
  local open, bare = { depth = 0, name = "" }, {}
  local problem, last_line = expat.parse(as_utf8(content), {
    start = function(name, attributes, line)
      if open.depth == MOST_DEPTH then
        reject(line, "elements are nested beyond the limit of %d", MOST_DEPTH)
      end
      bare[name] = bare[name] or name:gsub("^.*:", "")
      name = bare[name]
      local start = starts[name] and starts[name][open.name]
      if name == "Geometry" then read_geometry(reader, open, attributes) end
      -- What is not GraphML's own, or is out of place, has no name, so its children are not read.
      local is_root = name == "graphml" and open.depth == 0
      open = { name = (start or is_root) and name or "", parent = open, depth = open.depth + 1 }
      if start then start(reader, open, attributes, line) end
      return open.finish ~= nil
    end,
    finish = function(text_inside)
      if open.finish then open.finish(reader, open, text_inside) end
      open = open.parent
    end,
  })
  if problem then reject(last_line, "%s", problem) end
  if not reader.found then reject(nil, "it has no <graph>") end
  -- igraph makes up the ids n0, n1 and so on, and keeps the nodes' names as data.
  if reader.made_up then
    reader.nodes:finish(reader.labels.name, reader.labels.label)
  else
    reader.nodes:finish()
  end
  builder:mirror(function(edge) return reader.two_way[edge + 1] end)
end

return graphml
