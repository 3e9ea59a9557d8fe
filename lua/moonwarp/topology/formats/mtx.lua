-- Matrix Market (Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats: Initial
-- Design"). Entry i, j is an edge from i to j. A matrix that is not square has two sides.

local Builder = require "moonwarp.topology.builder"
local Scanner = require "moonwarp.topology.scanner"
local reject = require "moonwarp.topology.reject"

local mtx = { options = { bipartite = true, header = true } }

local COMMENT = ("%"):byte()
local VALUES = {
  pattern = {},
  real = { "weight" },
  double = { "weight" },
  integer = { "weight" },
  complex = { "real", "imaginary" },
}
local SYMMETRIES = { general = true, symmetric = true, ["skew-symmetric"] = true, hermitian = true }

---@param scanner mw.Scanner
---@return "coordinate"|"array" layout
---@return string[] names of the values of an entry
---@return string symmetry
local function read_banner(scanner)
  if not scanner:next_record(0) then reject(nil, "it is empty") end
  local layout, field, symmetry =
    scanner:whole_line():lower():match "^%s*%%+matrixmarket%s+matrix%s+(%a+)%s+(%a+)%s+([%a-]+)"
  if
    not (VALUES[field] and SYMMETRIES[symmetry] and (layout == "coordinate" or layout == "array"))
  then
    scanner:expected "a banner like '%%%%MatrixMarket matrix coordinate real general'"
  end
  return layout, VALUES[field], symmetry
end

--- An array lists its columns in turn, and if it has a symmetry, only from the diagonal down.
---@param rows integer
---@param columns integer
---@param symmetry string
---@return integer entries
---@return fun(): integer, integer next_place the row and column of each entry, from 0
local function array_places(rows, columns, symmetry)
  local below = symmetry == "skew-symmetric" and 1 or 0
  local size = symmetry == "general" and rows * columns or rows * (rows + 1) / 2 - below * rows
  local row, column = below - 1, 0
  return size,
    function()
      row = row + 1
      if row == rows then
        column = column + 1
        row = symmetry == "general" and 0 or column + below
      end
      return row, column
    end
end

---@param content string
---@param builder mw.Builder
function mtx.read(content, builder)
  local scanner, options = Scanner.new(content), builder.options
  local layout, names, symmetry = read_banner(scanner)
  if options.header == false then reject(1, "the sizes come first, though header = false") end
  if not scanner:next_record(COMMENT) then reject(nil, "it ends before its sizes") end
  local header, sizes = scanner.line, "the numbers of rows, columns and entries"
  local rows, columns = scanner:size(1, sizes), scanner:size(2, sizes)
  local two_sided = options.bipartite or options.bipartite == nil and rows ~= columns
  if two_sided and symmetry ~= "general" then
    reject(header, "a %s matrix cannot have two sides", symmetry)
  end
  local entries, next_place = array_places(rows, columns, symmetry) ---@type integer, function?
  if layout == "coordinate" then
    entries, next_place = scanner:size(3, sizes), nil
  end
  builder:claim(header, two_sided and rows + columns or math.max(rows, columns), entries)
  local facts, offset, first = builder.facts, two_sided and rows or 0, next_place and 0 or 2
  facts.first_side, facts.sides_from_first_id = two_sided and rows or nil, two_sided
  -- With `header`, the file is taken as the edge list that it also is.
  facts.directed = not (two_sided or options.header or symmetry == "symmetric")
  local mirrored = symmetry ~= "general" and builder:is_directed() and not options.header
  -- The format's readers add up repeated entries.
  builder.repeats = builder:is_directed() and "sum" or nil

  local function add(from, to, is_mirror)
    builder:add(from, to, scanner.line)
    for i, name in ipairs(names) do
      local value = scanner:number(first + i)
      local negated = is_mirror
        and (symmetry == "skew-symmetric" or symmetry == "hermitian" and i == 2)
      builder:set(builder:column(name), value and negated and -value or value)
    end
  end
  local listed = 0
  while scanner:next_record(COMMENT) do
    listed = listed + 1
    if scanner.count < first + #names then scanner:expected("%d numbers", first + #names) end
    local from, to
    if not next_place then
      from, to = scanner:node(1, rows), scanner:node(2, columns)
    elseif listed <= entries then
      from, to = next_place()
      if scanner:number(1) == 0 and (scanner:number(2) or 0) == 0 then from = nil end
    end
    if from then add(from, to + offset, false) end
    if from and mirrored and from ~= to then add(to, from, true) end
  end
  Builder.check_listed(header, entries, listed)
end

return mtx
