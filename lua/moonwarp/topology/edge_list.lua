-- Parses edge lists: a line for each edge, with its two ends in two columns.
--
-- The first lines settle the separator, the header and whether nodes have numbers or names. Where
-- they leave it open, or a later line disagrees, the parser stops and names the option to set.

local ffi = require "ffi"
local Edges = require "moonwarp.topology.edges"
local check = require "moonwarp.topology.check"
local fields = require "moonwarp.util.fields"
local text = require "moonwarp.util.text"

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

-- Headings that mark the two ends in any column, and words that do so only in the first two.
local SOURCE_HEADINGS = " from source src "
local TARGET_HEADINGS = " to target dst dest destination "
local FROM_WORDS = SOURCE_HEADINGS .. "origin start tail parent sender u node1 vertex1 id1 "
local TO_WORDS = TARGET_HEADINGS .. "end head child receiver recipient sink v node2 vertex2 id2 "

local function reject(line, format, ...) error({ line = line, message = format:format(...) }) end

local function has_word(field, words)
  field = field:gsub("(%l)(%u)", "%1 %2"):gsub("[ _]([12])", "%1"):lower()
  for word in field:gmatch "%w+" do
    if words:find(" " .. word .. " ", 1, true) then return true end
  end
  return false
end

local function is_number(field) return field ~= nil and field:find "^[-+]?%d[%d.]*$" ~= nil end

local function is_numbered(row, from, to)
  return row ~= nil and is_number(row[from]) and is_number(row[to])
end

local function split(number, line, separator)
  -- NetworkX follows an edge with a dictionary of its attributes.
  local braces = line:find "%s{"
  local row, problem = fields.split(braces and line:sub(1, braces) or line, separator)
  if not row then reject(number, "%s", problem) end
  return row
end

--- The first column whose heading starts with one of the words.
---@return integer?
local function column_of(row, words)
  for column, field in ipairs(row) do
    if has_word(field:match "^%a%l+" or field:match "^%u*", words) then return column end
  end
  return nil
end

---@param first string[]
---@param second string[]?
---@param may_be_numbered boolean
local function is_header(first, second, may_be_numbered)
  if not first[2] or is_number(first[1]) or is_number(first[2]) then return false end
  return column_of(first, SOURCE_HEADINGS) ~= nil and column_of(first, TARGET_HEADINGS) ~= nil
    or has_word(first[1], FROM_WORDS) and has_word(first[2], TO_WORDS)
    or may_be_numbered and is_numbered(second, 1, 2)
end

--- The first three lines that are not blank, each split as it suggests itself.
local function first_rows(content)
  local rows = {}
  for number, line in text.lines(content) do
    if not fields.is_blank(line) then
      local separator = fields.separator(line)
      local row = split(number, line, separator)
      row.number, row.separator, rows[#rows + 1] = number, separator, row
      if #rows == 3 then break end
    end
  end
  return rows
end

---@class mw.EdgeLayout
---@field start integer the line of the first edge
---@field separator string
---@field columns integer the most that a line may have
---@field from integer a column
---@field to integer a column
---@field numbered boolean
---@field guessed boolean the first line is an edge only because nothing says otherwise

---@return mw.EdgeLayout
local function find_layout(content, options)
  local rows, may_be_numbered = first_rows(content), options.ids ~= "names"
  local has_header = options.header
  if has_header == nil then
    has_header = rows[1] and is_header(rows[1], rows[2], may_be_numbered)
  end
  local header, edge = has_header and table.remove(rows, 1), rows[1]
  if not edge then return { start = math.huge, numbered = may_be_numbered } end

  local layout =
    { start = edge.number, separator = edge.separator, columns = #edge, from = 1, to = 2 }
  -- Headings between spaces may hold spaces themselves, and then do not line up with the columns.
  if header and (header.separator ~= " " or #header == #edge) then
    local from, to = column_of(header, SOURCE_HEADINGS), column_of(header, TARGET_HEADINGS)
    if from and to then
      layout.from, layout.to = from, to
    end
    if header.separator ~= " " then layout.separator = header.separator end
    layout.columns = math.max(#edge, #header)
  end
  local shows_numbers = is_numbered(edge, layout.from, layout.to)
    or is_numbered(rows[2], layout.from, layout.to)
  layout.numbered = type(options.ids) == "number" or may_be_numbered and shows_numbers
  layout.guessed = options.header == nil and not header and not layout.numbered
  return layout
end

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
  local row = split(number, line, layout.numbered and fields.separator(line) or layout.separator)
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
    local id = (type(field) == "number" or is_number(field)) and tonumber(field)
    if not check.is_whole(id, 0, check.MAX_NODES - 1) then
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
  if layout.guessed and not is_number(names[1]) and first_stands_apart(edges, #names) then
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
  local layout = find_layout(content, options)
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
