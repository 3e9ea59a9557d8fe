-- Pajek's networks (Batagelj and Mrvar, its reference manual): `*Vertices`, and then sections of
-- arcs and edges, as pairs, as lists of neighbours or as a matrix. A missing weight is 1.

local Scanner = require "moonwarp.topology.scanner"
local next = require("moonwarp.util.standard").next
local reject = require "moonwarp.topology.reject"

local pajek = {}

local COMMENT, SECTION = ("%*"):byte(1, -1)

---@class mw.PajekState
---@field section string the present one, in lower case
---@field first_edge integer of that section
---@field cells integer of its matrix, read so far
---@field labels string[] by node, from 1
---@field two_way boolean[] by edge, from 1
---@field weight mw.EdgeColumn

---@param scanner mw.Scanner
---@param builder mw.Builder
---@param state mw.PajekState
local function read_vertex(scanner, builder, state)
  local node = scanner:node(1, builder.count)
  local label = scanner:text(2)
  if label and not scanner.words[1].quoted and label:find '^"' then
    -- NetworkX writes a quote inside a label as it is.
    label = scanner:whole_line():match '"(.*)"'
    if not label then reject(scanner.line, "a quote is not closed") end
  else
    builder:place(node, scanner:number(3), scanner:number(4))
  end
  state.labels[node + 1] = label
end

---@param scanner mw.Scanner
---@param builder mw.Builder
---@param state mw.PajekState
local function read_pair(scanner, builder, state)
  local first = scanner:text(1):find "^%d+:$" and 1 or 0 -- the number of a relation
  builder:add(
    scanner:node(first + 1, builder.count),
    scanner:node(first + 2, builder.count),
    scanner.line
  )
  local value = scanner:text(first + 3)
  -- A word in the weight's place starts the line's colour, label and so on.
  if value and (not value:find "^[%a[]" or tonumber(value)) then
    builder:set(state.weight, scanner:number(first + 3))
  end
end

---@param scanner mw.Scanner
---@param builder mw.Builder
local function read_list(scanner, builder)
  local from = scanner:node(1, builder.count)
  for i = 2, scanner.count do
    builder:add(from, scanner:node(i, builder.count), scanner.line)
  end
end

--- The rows and columns of a matrix, and the node of its first column.
---@param builder mw.Builder
---@return integer rows
---@return integer columns
---@return integer offset
local function matrix_shape(builder)
  local first_side = builder.facts.first_side
  return first_side or builder.count, builder.count - (first_side or 0), first_side or 0
end

---@param scanner mw.Scanner
---@param builder mw.Builder
---@param state mw.PajekState
local function read_matrix(scanner, builder, state)
  local rows, columns, offset = matrix_shape(builder)
  for i = 1, scanner.count do
    local value = scanner:number(i)
    if not value or state.cells >= rows * columns then
      scanner:expected("a matrix of %d by %d numbers", rows, columns)
    end
    if value ~= 0 then
      builder:add(math.floor(state.cells / columns), offset + state.cells % columns, scanner.line)
      builder:set(state.weight, value)
    end
    state.cells = state.cells + 1
  end
end

local READERS = {
  vertices = read_vertex,
  arcs = read_pair,
  edges = read_pair,
  arcslist = read_list,
  edgeslist = read_list,
  matrix = read_matrix,
}
-- What a project file may hold after its first network.
local OTHERS = {
  network = true,
  partition = true,
  vector = true,
  permutation = true,
  cluster = true,
  hierarchy = true,
}

--- Checks that a matrix is whole, and notes which way the edges of the section go.
---@param builder mw.Builder
---@param state mw.PajekState
local function end_section(builder, state)
  local rows, columns = matrix_shape(builder)
  if state.section == "matrix" and state.cells < rows * columns then
    reject(
      nil,
      "the matrix has %d of its %.0f numbers; was it cut short?",
      state.cells,
      rows * columns
    )
  end
  local two_way = state.section:find "^edges"
    or state.section == "matrix" and builder.facts.first_side
  for edge = state.first_edge, two_way and builder.edges.size - 1 or -1 do
    state.two_way[edge + 1] = true
  end
  if not two_way and builder.edges.size > state.first_edge then builder.facts.directed = true end
end

---@param scanner mw.Scanner
---@param builder mw.Builder
local function read_vertices(scanner, builder)
  local count = scanner:size(2, "the number of vertices")
  builder:claim(scanner.line, count)
  if scanner:number(3) then builder.facts.first_side = scanner:node(3, count) + 1 end
end

---@param content string
---@param builder mw.Builder
function pajek.read(content, builder)
  local scanner, started = Scanner.new(content), false
  local state = {
    section = "network",
    first_edge = 0,
    labels = {},
    two_way = {},
    weight = builder:column "weight",
  }
  builder:default(state.weight, 1)
  while scanner:next_record(COMMENT) do
    local section = scanner:initial() == SECTION and scanner:text(1):lower():match "^%*(%a*)"
    if not section then
      -- Text above the first section is a title.
      if started then READERS[state.section](scanner, builder, state) end
    elseif started and OTHERS[section] then
      builder:warn("what follows the first network, from line %d, is not read", scanner.line)
      break
    elseif section ~= "network" then
      if not READERS[section] or started == (section == "vertices") then
        scanner:expected(
          started and "*Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix" or "*Vertices"
        )
      end
      end_section(builder, state)
      if not started then read_vertices(scanner, builder) end
      started, state.section, state.first_edge, state.cells = true, section, builder.edges.size, 0
    end
  end
  end_section(builder, state)
  builder:mirror(function(edge) return state.two_way[edge + 1] end)
  if next(state.labels) and not builder:label(state.labels) then
    builder:note "the labels are not all there and different, so nodes go by their numbers"
  end
end

return pajek
