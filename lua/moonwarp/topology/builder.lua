-- Gathers what a reader finds: nodes, edges and their numbers. Nodes and edges count from 0.

local buffer = require "string.buffer"
local ffi = require "ffi"
local kernel = require "moonwarp_bindings.kernel"
local Edges = require "moonwarp.topology.edges"
local arguments = require "moonwarp.topology.arguments"
local reject = require "moonwarp.topology.reject"

---@class mw.NetworkReport what was read from a file
---@field path string
---@field format string
---@field nodes integer
---@field edges integer
---@field directed boolean
---@field loops integer dropped
---@field repeats integer dropped
---@field summary string all of that in words, and anything doubtful

---@class mw.NetworkFacts
---@field source string the file, or the constructor
---@field unit "line"|"edge" what places in the source count
---@field directed boolean
---@field columns mw.EdgeColumnFacts[]
---@field first_id? integer if the nodes have no names
---@field first_side? integer the nodes on the first of two sides
---@field sides_from_first_id? boolean whether each side is numbered apart
---@field zones? integer
---@field first_through? integer
---@field summary string
---@field report? mw.NetworkReport

---@class mw.EdgeColumnFacts
---@field name string
---@field conflict? integer[] the lines of two repeats that differ
---@field unread? { line: integer, problem: string } the first cell that held no number

---@class mw.EdgeColumn: mw.EdgeColumnFacts
---@field default? number
---@field values? ffi.cdata*
---@field room integer
---@field filled integer

---@class mw.Builder
---@field options table
---@field edges mw.Edges
---@field count integer nodes
---@field facts mw.NetworkFacts
---@field names? (string|number)[]
---@field repeats? string the format's own rule
---@field warnings string[]
---@field notes string[] for the summary
---@field size integer of the input, in bytes
---@field most_nodes integer that the input may claim
---@field lines ffi.cdata* the line of each edge, with room for `lines_room`
---@field loops integer
---@field columns mw.EdgeColumn[] those that have a number
---@field by_name table<string, mw.EdgeColumn> all of them
---@field defaulted? mw.EdgeColumn[] those that have a default
---@field surplus? boolean whether columns were dropped for being too many
---@field xs? number[] with `ys`, the positions, by node from 1
local Builder = {}
Builder.__index = Builder

local C = kernel.C
local NAN = 0 / 0

-- These keep memory in proportion to the input, whatever it claims.
local FREE_NODES, MOST_COLUMNS = 1e7, 64

---@param options table
---@param facts table the `source` and `unit` of its `mw.NetworkFacts`, at least
---@param size integer of the input, in bytes
---@return mw.Builder
function Builder.new(options, facts, size)
  facts.directed, facts.first_id = false, 1
  local edges = Edges.new()
  return setmetatable({
    options = options,
    facts = facts,
    size = size,
    most_nodes = options.count or math.max(FREE_NODES, size),
    count = 0,
    edges = edges,
    lines = ffi.new("uint32_t[?]", edges.room),
    lines_room = edges.room,
    loops = 0,
    columns = {},
    by_name = {},
    notes = {},
    warnings = {},
  }, Builder)
end

--- Makes room for the edges that are to come, so that no array has to grow.
---@param edges integer
function Builder:expect(edges)
  if self.edges.size > 0 then return end
  -- A claim is believed only as far as the input could hold it.
  self.edges = Edges.new(math.min(edges, math.floor(self.size / 4), Edges.LIMIT))
  self.lines, self.lines_room = ffi.new("uint32_t[?]", self.edges.room), self.edges.room
end

--- Takes the sizes that a header claims.
---@param line integer?
---@param nodes number
---@param edges? number
function Builder:claim(line, nodes, edges)
  if nodes > arguments.MAX_NODES then
    reject(line, "%.0f nodes are over the limit of %d", nodes, arguments.MAX_NODES)
  elseif self.options.count and nodes ~= self.options.count then
    reject(line, "it has %d nodes, not count = %d", nodes, self.options.count)
  elseif nodes > self.most_nodes then
    local message =
      "%d nodes are over the limit of %d for so little input; set count = %d to allow them"
    reject(line, message, nodes, self.most_nodes, nodes)
  elseif edges and edges > Edges.LIMIT then
    reject(line, "%.0f edges are over the limit of %d", edges, Edges.LIMIT)
  end
  self.count = nodes
  if edges then self:expect(edges) end
end

--- Rejects a file that does not list as many edges as its header says.
---@param line integer the header's
---@param claimed integer
---@param listed integer
function Builder.check_listed(line, claimed, listed)
  if listed == claimed then return end
  local hint = listed < claimed and "; was it cut short?" or ""
  reject(line, "the header promises %d entries, but there are %d%s", claimed, listed, hint)
end

--- A new array of `room` items that starts with the `used` ones of the old.
---@param array ffi.cdata*?
---@param type string
---@param used integer
---@param room integer
---@return ffi.cdata*
local function grown(array, type, used, room)
  local larger = ffi.new(type, room)
  if used > 0 then ffi.copy(larger, array, assert(ffi.sizeof(type, used))) end
  return larger
end

---@param from integer
---@param to integer
---@param line integer
function Builder:add(from, to, line)
  local edges = self.edges
  local edge = edges.size
  if edge == Edges.LIMIT then reject(line, "the edges are over the limit of %d", Edges.LIMIT) end
  edges:add(from, to)
  if edge == self.lines_room then
    self.lines, self.lines_room = grown(self.lines, "uint32_t[?]", edge, edges.room), edges.room
  end
  self.lines[edge] = line
  if from == to then self.loops = self.loops + 1 end
end

--- The column of that name. It is kept only if it gets a number.
---@param name string
---@return mw.EdgeColumn
function Builder:column(name)
  local column = self.by_name[name]
  if not column then
    column = { name = name, room = 0, filled = 0 }
    self.by_name[name] = column
  end
  return column
end

--- Makes the column hold `size` values, or returns false if there are too many columns.
---@param builder mw.Builder
---@param column mw.EdgeColumn
---@param size integer
---@return boolean
local function extend(builder, column, size)
  if column.room < size then
    if not column.values then
      builder.surplus = builder.surplus or #builder.columns == MOST_COLUMNS
      if builder.surplus then return false end
      builder.columns[#builder.columns + 1] = column
    end
    column.room = builder.edges.room
    column.values = grown(column.values, "double[?]", column.filled, column.room)
  end
  if column.filled < size - 1 then
    for edge = column.filled, size - 2 do
      column.values[edge] = column.default or NAN
    end
  end
  column.filled = size
  return true
end

--- Gives the latest edge a value. Nil marks it as unreadable, for the reason `problem`.
---@param column mw.EdgeColumn
---@param value number?
---@param problem string?
function Builder:set(column, value, problem)
  local size = self.edges.size
  if problem and not column.unread then
    column.unread = { line = self.lines[size - 1], problem = problem }
  end
  if (value or column.default) and extend(self, column, size) then
    column.values[size - 1] = value or NAN
  end
end

--- Gives the edges that have no value of their own this one.
---@param column mw.EdgeColumn
---@param default number?
function Builder:default(column, default)
  column.default = default
  self.defaulted = self.defaulted or {}
  self.defaulted[#self.defaulted + 1] = default and column
end

--- Extends every column to the last edge, with its default or NaN.
---@param builder mw.Builder
local function fill_columns(builder)
  for _, list in ipairs { builder.defaulted or {}, builder.columns } do
    for _, column in ipairs(list) do
      if column.filled < builder.edges.size then builder:set(column, column.default or NAN) end
    end
  end
end

--- Adds the reverse of each edge for which `is_two_way` holds, if the graph is to be directed.
---@param is_two_way fun(edge: integer): boolean?
function Builder:mirror(is_two_way)
  if not self:is_directed() then return end
  fill_columns(self)
  for edge = 0, self.edges.size - 1 do
    local from, to = self.edges.ends[2 * edge], self.edges.ends[2 * edge + 1]
    if from ~= to and is_two_way(edge) then
      self:add(to, from, self.lines[edge])
      for _, column in ipairs(self.columns) do
        self:set(column, column.values[edge])
      end
    end
  end
end

---@return boolean
function Builder:is_directed()
  if self.options.directed == nil then return self.facts.directed end
  return self.options.directed
end

--- Puts a node at a position, if both numbers are there.
---@param node integer
---@param x number?
---@param y number?
function Builder:place(node, x, y)
  if not (x and y) then return end
  self.xs, self.ys = self.xs or {}, self.ys or {}
  self.xs[node + 1], self.ys[node + 1] = x, y
end

--- Names the nodes by these labels, if each has one of its own.
---@param labels (string|number)[]
---@return boolean
function Builder:label(labels)
  local seen = {}
  for index = 1, self.count do
    local label = labels[index] and tostring(labels[index])
    if not label or seen[label] then return false end
    seen[label] = true
  end
  self.names, self.facts.first_id = labels, nil
  return true
end

--- Adds a remark to the summary.
---@param format string
function Builder:note(format, ...) self.notes[#self.notes + 1] = format:format(...) end

--- Adds a remark that the user should see even without a summary.
---@param format string
function Builder:warn(format, ...)
  self:note(format, ...)
  self.warnings[#self.warnings + 1] = self.notes[#self.notes]
end

---@param builder mw.Builder
---@return ffi.cdata*? positions x and y of each node, NaN where it has none
local function positions_of(builder)
  if not builder.xs then return nil end
  local positions = ffi.new("double[?]", 2 * builder.count)
  for index = 1, builder.count do
    positions[2 * index - 2], positions[2 * index - 1] =
      builder.xs[index] or NAN, builder.ys[index] or NAN
  end
  return positions
end

--- Also notes in the facts what is wrong with each column.
---@param builder mw.Builder
---@return ffi.cdata* graph mw_graph *
local function make_graph(builder)
  fill_columns(builder)
  local repeats = builder.options.repeats or builder.repeats
  local columns, positions = ffi.new("mw_edge_column[?]", #builder.columns), positions_of(builder)
  for i, column in ipairs(builder.columns) do
    columns[i - 1].values = column.values
  end
  local listed = ffi.new("mw_edge_table", {
    edge_count = builder.edges.size,
    ends = builder.edges.ends,
    lines = builder.lines,
    column_count = #builder.columns,
    columns = columns,
    repeats = "MW_REPEATS_" .. (repeats or "first"):upper(),
    directed = builder.facts.directed,
    positions = positions,
  })
  local graph = Edges.own(C.mw_graph_from_table(builder.count, listed))
  builder.facts.columns = {}
  for i, column in ipairs(builder.columns) do
    local lines = columns[i - 1].conflict
    local conflict = not repeats and lines[0] > 0 and { lines[0], lines[1] } or nil
    builder.facts.columns[i] = { name = column.name, unread = column.unread, conflict = conflict }
  end
  kernel.keep(positions)
  return graph
end

---@param n integer
---@param noun string
---@return string
local function counted(n, noun) return ("%d %s%s"):format(n, noun, n == 1 and "" or "s") end

---@param builder mw.Builder
---@param report mw.NetworkReport
---@return string
local function summarize(builder, report)
  local parts = {
    counted(report.nodes, "node"),
    counted(report.edges, report.directed and "directed edge" or "edge"),
  }
  local first_side, dropped = builder.facts.first_side, {}
  if first_side then parts[1] = ("%d + %d nodes"):format(first_side, report.nodes - first_side) end
  if report.format then table.insert(parts, 1, report.format) end
  dropped[1] = report.loops > 0 and counted(report.loops, "loop") or nil
  dropped[#dropped + 1] = report.repeats > 0 and counted(report.repeats, "repeated edge") or nil
  dropped[#dropped + 1] = builder.surplus and ("all but %d columns"):format(MOST_COLUMNS) or nil
  if dropped[1] then
    table.insert(builder.notes, 1, "dropped " .. table.concat(dropped, " and "))
  end
  return table.concat({ table.concat(parts, ", "), unpack(builder.notes) }, "; ")
end

---@param format? string of the file
---@return ffi.cdata* graph mw_graph *
---@return string labels the facts, and then the names
function Builder:finish(format)
  local facts = self.facts
  facts.directed = self:is_directed()
  local graph = make_graph(self)
  local edges = graph.rows[self.count] / (facts.directed and 1 or 2)
  local report = {
    path = facts.source,
    format = format,
    nodes = self.count,
    edges = edges,
    directed = facts.directed,
    loops = self.loops,
    repeats = self.edges.size - self.loops - edges,
  }
  report.summary = summarize(self, report)
  facts.summary, facts.report = report.summary, format and report
  return graph, buffer.new():encode(facts):encode(self.names or false):tostring()
end

return Builder
