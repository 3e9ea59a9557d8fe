-- Reads edge lists: a line for each edge, with its two ends in two columns.
--
-- Where the first lines leave the layout open, or a later line disagrees, the reader stops and
-- names the option to set.

local buffer = require "string.buffer"
local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C
local EdgeRows = require "moonwarp.topology.edge_rows"
local arguments = require "moonwarp.topology.arguments"
local cache = require "moonwarp.topology.cache"
local edge_doubts = require "moonwarp.topology.edge_doubts"
local edge_headings = require "moonwarp.topology.edge_headings"
local edge_layout = require "moonwarp.topology.edge_layout"
local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"

local edge_list =
  { options = { bipartite = true, columns = true, comments = true, header = true, ids = true } }

local NAMES_HINT = 'set ids = "names" to read every id as a name'
local is_whole = arguments.is_whole

---@class mw.EdgeComments
---@field kind? string KONECT's: "bip", "sym" or "asym"
---@field sizes? integer[] KONECT's numbers of first and of second ends
---@field edges? integer
---@field nodes? integer SNAP's
---@field directed? integer set if SNAP's comment says so

---@alias mw.ValueColumn { place: integer, column: mw.EdgeColumn }

--- What KONECT's and SNAP's comments say about the network.
---@param comments string[]
---@return mw.EdgeComments
local function read_comments(comments)
  local said = { kind = (comments[1] or ""):match "^%%%s*(%l+)%s+%l+%s*$" }
  if said.kind == "bip" or said.kind == "sym" or said.kind == "asym" then
    local edges, first, second = (comments[2] or ""):match "^%%%s*(%d+)%s+(%d+)%s+(%d+)%s*$"
    said.edges, said.sizes = tonumber(edges), edges and { tonumber(first), tonumber(second) }
  end
  for _, comment in ipairs(comments) do
    said.nodes = said.nodes or tonumber(comment:match "^#%s*Nodes:%s*(%d+)")
    said.edges = said.edges or tonumber(comment:match "^#%s*Nodes:%s*%d+%s+Edges:%s*(%d+)")
    said.directed = said.directed or comment:find "^#%s*Directed "
  end
  return said
end

--- The columns other than the ends. Without a header, the first one after the ends is `weight`.
---@param layout mw.EdgeLayout
---@param builder mw.Builder
---@return mw.ValueColumn[]
local function value_columns(layout, builder)
  local list, taken, weight = {}, {}, math.max(layout.from, layout.to) + 1
  for place = 1, layout.columns do
    local name = layout.headings and layout.headings[place] or place == weight and "weight" or ""
    if name == "" or taken[name] then name = tostring(place) end
    if place ~= layout.from and place ~= layout.to then
      taken[name], list[#list + 1] = true, { place = place, column = builder:column(name) }
    end
  end
  return list
end

---@param scanner mw.Scanner
---@param builder mw.Builder
---@param source mw.ValueColumn
---@param separator string
local function read_value(scanner, builder, source, separator)
  local value, problem = scanner:number(source.place), nil
  -- Between semicolons, 1.234 may be a whole number.
  if not value or separator == ";" and value % 1 ~= 0 then
    local cell = scanner:text(source.place) or ""
    if
      cell:find "%d" and (source.column.values or not source.column.unread or not cell:find "%a")
    then
      value, problem = fields.decimal(cell, separator)
      problem = problem and not source.column.unread and fields.excerpt(cell) .. " " .. problem
    end
  end
  builder:set(source.column, value, problem --[[@as string?]])
end

--- Reads every edge. `node_of(column, side)` gives the number of one of the present edge's ends.
---@param rows mw.EdgeRows
---@param builder mw.Builder
---@param node_of fun(column: integer, side: 1|2): integer
local function read_edges(rows, builder, node_of)
  local scanner, layout = rows.scanner, rows.layout
  ---@type mw.ValueColumn[], integer, integer?
  local sources, lines, at = value_columns(layout, builder), 0, 0
  repeat
    lines, at = lines + 1, scanner.content:find("\n", at + 1, true)
  until not at
  builder:expect(lines)
  while rows:next() do
    builder:add(node_of(layout.from, 1), node_of(layout.to, 2), scanner.line)
    if #sources == 1 then -- the usual case, which a loop would make several times slower
      read_value(scanner, builder, sources[1], layout.separator)
    elseif #sources > 1 then
      for i = 1, math.min(#sources, scanner.count) do
        read_value(scanner, builder, sources[i], layout.separator)
      end
    end
    if rows.dictionary then rows:read_dictionary(builder) end
  end
end

--- Takes `first` from each edge's first end, and `second` from its second.
---@param builder mw.Builder
---@param first integer
---@param second integer
local function shift_ends(builder, first, second)
  local ends, loops = builder.edges.ends, 0
  for i = 0, 2 * builder.edges.size - 1, 2 do
    ends[i], ends[i + 1] = ends[i] - first, ends[i + 1] - second
    loops = loops + (ends[i] == ends[i + 1] and 1 or 0)
  end
  builder.loops = loops
end

--- How many nodes are in no edge, and how many are both a first end and a second.
---@param builder mw.Builder
---@return integer unused
---@return integer both
local function count_uses(builder)
  local ends, uses, unused, both = builder.edges.ends, ffi.new("uint8_t[?]", builder.count), 0, 0
  for i = 0, 2 * builder.edges.size - 1 do
    uses[ends[i]] = bit.bor(uses[ends[i]], 1 + bit.band(i, 1))
  end
  for node = 0, builder.count - 1 do
    unused, both = unused + (uses[node] == 0 and 1 or 0), both + (uses[node] == 3 and 1 or 0)
  end
  return unused, both
end

--- Looks for signs that the ids do not number the nodes: two sides, a line of sizes, or gaps.
---@param builder mw.Builder
---@param layout mw.EdgeLayout
---@param said mw.EdgeComments
local function check_numbering(builder, layout, said)
  local options, headings, edges = builder.options, layout.headings, builder.edges
  local unused, both = count_uses(builder)
  local two_kinds = headings
    and edge_headings.are_two_kinds(headings[layout.from] or "", headings[layout.to] or "")
  if two_kinds and both > 0 and options.bipartite == nil then
    ---@cast headings -?
    local message = "%s and %s may each be numbered by itself; set bipartite = true or false"
    reject(nil, message, fields.excerpt(headings[layout.from]), fields.excerpt(headings[layout.to]))
  end
  local first_id = builder.facts.first_id
  local nodes, rest = edges.ends[0] + first_id, edges.ends[1] + first_id
  local may_be_sizes = options.header == nil
    and not headings
    and edges.size > 4
    and rest == edges.size - 1
  if
    may_be_sizes
    and (
      nodes == builder.count - 1 + first_id
      or rest > nodes and rest == builder.count - 1 + first_id
    )
  then
    builder:warn("line %d could be the numbers of nodes and edges; see header = true", layout.start)
  end
  if unused == 0 or options.count or options.ids or said.sizes or said.nodes == builder.count then
    return
  end
  local message = '%d of the %d ids never occur, so have no edges; see ids = "names", or set count'
  local doubt = message:format(unused, builder.count)
  if said.nodes == builder.count - unused then
    reject(
      nil,
      "it says that it has %d nodes, but %d ids never occur; set count if those are nodes, or %s",
      said.nodes,
      unused,
      NAMES_HINT
    )
  end
  -- A run's summary is enough for a few gaps.
  local remark = cache.in_run() and 10 * unused <= builder.count and builder.note or builder.warn
  remark(builder, "%s", doubt)
end

---@param rows mw.EdgeRows
---@param builder mw.Builder
---@param said mw.EdgeComments
local function read_numbered(rows, builder, said)
  local scanner, options, facts = rows.scanner, builder.options, builder.facts
  local lowest, highest, highest_lines = 1, { -1, -1 }, {}
  local hint = rows.layout.columns > 2
      and not rows.layout.settled
      and ", or " .. edge_layout.COLUMNS_HINT
    or ""
  read_edges(rows, builder, function(column, side)
    local id = scanner:number(column)
    if not is_whole(id, 0, arguments.MAX_NODES - 1) then
      reject(
        scanner.line,
        "%s is not a node number; %s%s",
        fields.excerpt(scanner:text(column) --[[@as string]]),
        NAMES_HINT,
        hint
      )
    end
    ---@cast id integer
    if id == 0 then
      if options.ids == 1 then reject(scanner.line, "node 0, though ids = 1") end
      lowest = 0
    end
    if id > highest[side] then
      highest[side], highest_lines[side] = id, scanner.line
    end
    return id
  end)

  local first_id, top = options.ids or lowest, highest[1] > highest[2] and 1 or 2
  local function size_of(side) return math.max(highest[side] - first_id + 1, 0) end
  local needed = size_of(top) + (facts.sides_from_first_id and size_of(3 - top) or 0)
  if options.count and needed > options.count then
    reject(highest_lines[top], "node %d is beyond count = %d", highest[top], options.count)
  elseif not options.count and needed > 20 * builder.edges.size + 1000 then
    local message = "node %d would leave most nodes without an edge; set count if so, or %s%s"
    reject(highest_lines[top], message, highest[top], NAMES_HINT, hint)
  end
  local sizes = said.sizes or { 0, 0 }
  if facts.sides_from_first_id then
    facts.first_side = math.max(size_of(1), sizes[1])
    needed = facts.first_side + math.max(size_of(2), sizes[2])
  else
    needed = math.max(needed, sizes[1])
  end
  builder.most_nodes = math.max(builder.most_nodes, 20 * builder.edges.size)
  builder:claim(nil, math.max(options.count or 0, needed))
  facts.first_id = first_id
  shift_ends(builder, first_id, first_id - (facts.first_side or 0))
  if builder.edges.size > 0 then check_numbering(builder, rows.layout, said) end
end

--- Sets the edges' ends, from `first` on and `stride` apart, to the numbers of the written names.
---@param builder mw.Builder
---@param written string.buffer names, each followed by a zero byte
---@param first integer
---@param stride integer
local function number_names(builder, written, first, stride)
  local text, edges, names = ffi.cast("char *", (written:ref())), builder.edges, builder.names
  ---@cast names -?
  local count = C.mw_number_names(text, 2 * edges.size / stride, edges.ends + first, stride)
  if count < 0 then error("not enough memory", 0) end
  for _ = 1, count do
    names[#names + 1] = ffi.string(text)
    text = text + #names[#names] + 1
  end
  written:free()
end

--- The names are only copied as they are read, and are numbered all at once, which is far quicker.
---@param rows mw.EdgeRows
---@param builder mw.Builder
local function read_named(rows, builder)
  local scanner, two_sided = rows.scanner, builder.facts.sides_from_first_id
  local written, names = { buffer.new() }, {}
  written[2] = two_sided and buffer.new() or written[1]
  read_edges(rows, builder, function(column, side)
    scanner:put(column, written[side])
    return side
  end)
  builder.names, builder.facts.first_id = names, nil
  number_names(builder, written[1], 0, two_sided and 2 or 1)
  if two_sided then
    builder.facts.first_side = #names
    number_names(builder, written[2], 1, 2)
  end
  shift_ends(builder, 0, -(builder.facts.first_side or 0))
  edge_doubts.check_names(rows, builder)
  if builder.options.count and builder.options.count ~= #names then
    reject(nil, "it names %d nodes, not count = %d", #names, builder.options.count)
  end
  builder.count = #names
end

---@param content string decoded text
---@param builder mw.Builder
function edge_list.read(content, builder)
  local options, facts = builder.options, builder.facts
  local layout = edge_layout.find(content, options)
  local said = read_comments(layout.comments)
  facts.directed = said.kind == "asym"
  facts.sides_from_first_id = options.bipartite or options.bipartite == nil and said.kind == "bip"
  layout.settled = layout.settled or said.sizes ~= nil
  edge_doubts.check_columns(content, layout, builder)
  local read = layout.numbered and read_numbered or read_named
  read(EdgeRows.new(content, layout), builder, said)
  if builder.count == 0 then reject(nil, "it lists no edges") end
  if said.directed and options.directed == nil then
    builder:warn "read as undirected, though a comment says directed; set directed = true or false"
  end
  if said.edges and builder.edges.size < said.edges and 2 * builder.edges.size ~= said.edges then
    builder:warn(
      "a comment promises %.0f edges, but there are %d; was it cut short?",
      said.edges,
      builder.edges.size
    )
  end
end

return edge_list
