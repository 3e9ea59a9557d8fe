-- An adjacency matrix as a table of numbers, with or without labels above and beside it. A cell
-- that is not 0 or empty is an edge from its row to its column.

local ffi = require "ffi"
local Scanner = require "moonwarp.topology.scanner"
local edge_headings = require "moonwarp.topology.edge_headings"
local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"

local matrix = { options = { bipartite = true, header = true, ids = true } }

local ABSENT = { [""] = true, ["-"] = true, NA = true }
local SETTLE = 'set format = "matrix" or format = "edges"'

---@class mw.MatrixTable
---@field separator string
---@field labels string[]? above the columns
---@field beside 0|1 the columns of labels
---@field width integer the columns of numbers

--- Moves to the next row of the table.
---@param scanner mw.Scanner
---@param separator string? by default, the one that the line suggests
---@return boolean found
local function next_row(scanner, separator)
  while scanner:next_line(separator and separator:byte()) do
    if separator and scanner.state.plain and scanner.count > 0 then return true end
    local line = scanner:whole_line()
    if not fields.is_blank(line) then
      local cells, problem = fields.split(line, separator or fields.separator(line), math.huge)
      if not cells then reject(scanner.line, "%s", problem) end
      scanner:replace(cells)
      return true
    end
  end
  return false
end

--- Finds the labels, and leaves the scanner at the first row of numbers.
---@param scanner mw.Scanner
---@param header boolean? the option
---@return mw.MatrixTable?
local function find_table(scanner, header)
  if not next_row(scanner) then return nil end
  local first, separator = scanner.cells, fields.separator(scanner:whole_line())
  ---@cast first -?
  if header == nil then
    -- R puts even numbers in quotes where they are labels.
    local is_quoted = scanner:whole_line():find '^"1"%s+"2"' ~= nil
    header = is_quoted
      or not scanner:number(1) and (first[1] == "" or not scanner:number(#first) or #first > 2)
  end
  local labels = header and first or nil
  if labels and not next_row(scanner, separator) then return nil end
  local corner = scanner:text(1)
  local beside = not scanner:number(1) and not ABSENT[corner]
  if labels and not beside then
    beside = labels[1] == ""
      or scanner.count == #labels + 1
      or corner == labels[2] and corner ~= "0"
  end
  if labels and beside and (labels[1] == "" or scanner.count <= #labels) then
    table.remove(labels, 1)
  end
  local shape = { separator = separator, labels = labels, beside = beside and 1 or 0 }
  shape.width = labels and #labels or scanner.count - shape.beside
  return shape
end

--- Calls `visit(row, column, value)` for each cell that is not 0. Returns the rows' labels and
--- their number, or nil if there are more than `most`.
---@param scanner mw.Scanner
---@param shape mw.MatrixTable
---@param most integer?
---@param visit fun(row: integer, column: integer, value: number) both from 0
---@return string[]? labels
---@return integer? rows
local function each_cell(scanner, shape, most, visit)
  local labels, row = {}, 0
  repeat
    if row == most then return nil end
    local size = scanner.count - shape.beside
    if
      size > shape.width or size < shape.width and (shape.separator == " " or not shape.labels)
    then
      scanner:expected("a row of %d numbers", shape.width)
    end
    for column = 0, size - 1 do
      local at = column + shape.beside + 1
      local value = scanner:number(at)
      if not value and not ABSENT[scanner:text(at)] then
        local text = scanner:text(at) --[[@as string]]
        local problem
        value, problem = fields.decimal(text, shape.separator)
        if not value then reject(scanner.line, "%s %s", fields.excerpt(text), problem) end
      end
      if value and value ~= 0 then visit(row, column, value) end
    end
    row = row + 1
    labels[row] = shape.beside == 1 and scanner:text(1) or nil
  until not next_row(scanner, shape.separator)
  return labels, row
end

--- Whether most rows start with one of the columns' labels and then a number, as in a labelled
--- matrix, even a damaged one.
---@param content string
---@param header boolean? the option
---@return boolean
local function has_labels_twice(content, header)
  local scanner, above, rows, matches = Scanner.new(content), {}, 0, 0
  local shape = find_table(scanner, header)
  if not (shape and shape.labels and shape.beside == 1) then return false end
  for _, label in ipairs(shape.labels) do
    above[label:lower()] = true
  end
  repeat
    local is_match = above[(scanner:text(1) or ""):lower()]
      and (scanner:number(2) or ABSENT[scanner:text(2) or ""])
    rows, matches = rows + 1, matches + (is_match and 1 or 0)
  until rows > 2 * shape.width or not next_row(scanner, shape.separator)
  return matches >= 2 and 2 * matches > rows
end

--- Reads the whole table, unless it is far too long to be square.
--- It is `binary` if it holds only 0 and 1, and `hollow` if its diagonal is all 0.
---@param content string
---@param header boolean? the option
---@return table? seen with those, `shape`, `rows` and a `balance` that is 0 if it is symmetric
local function survey(content, header)
  local scanner = Scanner.new(content)
  local shape = find_table(scanner, header)
  if not shape or shape.width < 2 then return nil end
  local seen = { shape = shape, binary = true, hollow = true, balance = 0 }
  -- Each cell above the diagonal adds to `balance` what its mirror image takes away.
  local _
  _, seen.rows = each_cell(scanner, shape, shape.width + 1000, function(row, column, value)
    seen.binary, seen.hollow = seen.binary and value == 1, seen.hollow and row ~= column
    local hash = math.floor(math.sin(value + (row + 1) * (column + 1)) * 1e6)
    seen.balance = seen.balance + (column - row) * hash
  end)
  return seen.rows and seen
end

--- Whether a file that does not say what it is can only be a matrix. Rejects it if it could be
--- either that or an edge list.
---@param content string
---@param options mw.FileOptions
---@return boolean
function matrix.is_matrix(content, options)
  if select(2, pcall(has_labels_twice, content, options.header)) == true then return true end
  local ok, seen = pcall(survey, content, options.header)
  if not (ok and seen) then return false end
  local shape = seen.shape
  if shape.width < 3 or shape.labels and edge_headings.find_ends(shape.labels) then return false end
  if seen.rows == shape.width then
    if seen.binary or seen.hollow or seen.balance == 0 and shape.width > 3 then return true end
    if shape.width > 5 then
      reject(nil, "it has as many rows as columns, like a matrix; %s", SETTLE)
    end
  elseif seen.binary and seen.rows > 2 then
    reject(
      nil,
      "it holds only 0 and 1, like a matrix of %d by %d; %s",
      seen.rows,
      shape.width,
      SETTLE
    )
  end
  return false
end

--- The cells that are not 0, as a flat list of row, column, value and line.
---@param scanner mw.Scanner
---@param shape mw.MatrixTable
---@return number[] cells
---@return string[] labels
---@return integer rows
local function list_cells(scanner, shape)
  local cells, size = {}, 0
  local labels, rows = each_cell(scanner, shape, nil, function(row, column, value)
    cells[size + 1], cells[size + 2], cells[size + 3], cells[size + 4] =
      row, column, value, scanner.line
    size = size + 4
  end)
  return cells, assert(labels), assert(rows)
end

--- The cells are in order of row, so the mirror images of each row's come in order too.
---@param cells number[] as `list_cells` gives them
---@param count integer of rows
---@return boolean
local function is_symmetric(cells, count)
  local cursor = ffi.new("int32_t[?]", count)
  for at = #cells - 3, 1, -4 do
    cursor[cells[at]] = at
  end
  for at = 1, #cells, 4 do
    local row, column = cells[at], cells[at + 1]
    local mirror = cursor[column]
    if
      cells[mirror] ~= column
      or cells[mirror + 1] ~= row
      or cells[mirror + 2] ~= cells[at + 2]
    then
      return false
    end
    cursor[column] = mirror + 4
  end
  return true
end

---@param builder mw.Builder
---@param beside string[] the rows' labels, or none
---@param above string[]? the columns'
local function name_nodes(builder, beside, above)
  local names = beside[1] and beside or above
  if builder.facts.first_side then
    if not (beside[1] and above) then return end
    for _, label in ipairs(above) do
      beside[#beside + 1] = label
    end
    builder.names, builder.facts.first_id = beside, nil
  elseif beside[1] and above and table.concat(beside, "\n") ~= table.concat(above, "\n") then
    reject(nil, "rows and columns differ in their labels or their order; see bipartite = true")
  elseif names and not builder:label(names) then
    reject(nil, "two nodes have the same label")
  end
end

---@param content string
---@param builder mw.Builder
function matrix.read(content, builder)
  local scanner, options, facts = Scanner.new(content), builder.options, builder.facts
  local shape = find_table(scanner, options.header)
  if not shape then reject(nil, "it has no rows") end
  local cells, labels, rows = list_cells(scanner, shape)
  if rows ~= shape.width and not options.bipartite then
    reject(
      nil,
      "it has %d rows and %d columns; set bipartite = true if they are two sides",
      rows,
      shape.width
    )
  end
  local offset = options.bipartite and rows or 0
  builder:claim(nil, offset + shape.width)
  facts.first_side, facts.sides_from_first_id = options.bipartite and rows or nil, options.bipartite
  facts.first_id = options.ids == 0 and 0 or 1
  local symmetric = not options.bipartite and is_symmetric(cells, rows)
  facts.directed = not options.bipartite and not symmetric
  local only_upper, weight = symmetric and not builder:is_directed(), builder:column "weight"
  for at = 1, #cells, 4 do
    if not only_upper or cells[at] <= cells[at + 1] then
      builder:add(cells[at], cells[at + 1] + offset, cells[at + 3])
      builder:set(weight, cells[at + 2])
    end
  end
  name_nodes(builder, labels, shape.labels)
end

return matrix
