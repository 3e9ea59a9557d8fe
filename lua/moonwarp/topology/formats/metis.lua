-- The graph file of METIS (Karypis, its manual, section 4.1.1). After a header, line i lists the
-- neighbours of node i, so each edge is there twice and an empty line is a node without any.

local ffi = require "ffi"
local Builder = require "moonwarp.topology.builder"
local Scanner = require "moonwarp.topology.scanner"
local reject = require "moonwarp.topology.reject"

local metis = {}

local COMMENT = ("%"):byte()
local LINES_TO_SEE = 1000

--- Nil unless a file starts as METIS's do. Else whether its lines are as even as an edge list's.
---@param content string
---@return "ragged"|"even"|nil
function metis.shape(content)
  local scanner = Scanner.new(content)
  if not scanner:next_record(COMMENT) or not scanner:whole_line():find "^%s*%d+%s+%d+[%d%s]*$" then
    return nil
  end
  local width = scanner.count
  while scanner.line < LINES_TO_SEE and scanner:next_record(COMMENT) do
    if scanner.state.plain and scanner.count ~= width then return "ragged" end
  end
  return "even"
end

--- The numbers that come before a node's neighbours, and whether each neighbour has a weight.
---@param scanner mw.Scanner
---@return integer skipped
---@return boolean weighted
local function read_flags(scanner)
  local flags = scanner:text(3) or "0"
  if scanner.count > 4 or not flags:find "^[01][01]?[01]?$" then
    scanner:expected "nodes, edges and up to three flags of 0 or 1"
  end
  flags = ("00" .. flags):sub(-3)
  local node_weights = flags:sub(2, 2) == "1"
      and (scanner.count == 4 and scanner:size(4, "a number of weights") or 1)
    or 0
  return tonumber(flags:sub(1, 1)) + node_weights, flags:sub(3) == "1"
end

---@param content string
---@param builder mw.Builder
function metis.read(content, builder)
  local scanner, sizes = Scanner.new(content), "the numbers of nodes and edges"
  if not scanner:next_record(COMMENT) then reject(nil, "it is empty") end
  local header, count, edges = scanner.line, scanner:size(1, sizes), scanner:size(2, sizes)
  builder:claim(header, count, edges)
  local skipped, weighted = read_flags(scanner)
  local weight, step = builder:column "weight", weighted and 2 or 1
  if skipped > 0 then builder:note "the nodes' weights are not read" end

  -- A hash of each node's edges to later nodes, less that of theirs to it.
  local balance, node, listed = ffi.new("int32_t[?]", count), 0, 0
  while scanner:next_line() do
    if scanner:initial() ~= COMMENT then
      if scanner.count > 0 and node >= count then
        reject(scanner.line, "there are more lines than the %d nodes", count)
      end
      if
        scanner.count > 0 and (scanner.count < skipped or (scanner.count - skipped) % step ~= 0)
      then
        scanner:expected "the weights that the header's flags promise"
      end
      for i = skipped + 1, scanner.count, step do
        local other, value = scanner:node(i, count), weighted and scanner:number(i + 1) or nil
        local low, high = math.min(node, other), math.max(node, other)
        local hash =
          bit.bxor(high * 40503 % 1000003 + 1, bit.lshift(math.floor(value or 0) % 1021, 20))
        if other >= node then
          builder:add(node, other, scanner.line)
          builder:set(weight, value)
        end
        if other ~= node then
          balance[low], listed =
            bit.tobit(balance[low] + (other > node and hash or -hash)), listed + 1
        end
      end
      node = node + 1
    end
  end
  Builder.check_listed(header, 2 * edges, listed)
  for low = 0, count - 1 do
    if balance[low] ~= 0 then
      reject(nil, "node %d and its neighbours do not list the same edges", low + 1)
    end
  end
  builder:mirror(function() return true end)
end

return metis
