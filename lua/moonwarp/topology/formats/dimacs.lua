-- The formats of the DIMACS implementation challenges: a line `p PROBLEM nodes edges`, and then a
-- line for each arc (`a`) or edge (`e`).

local Builder = require "moonwarp.topology.builder"
local Scanner = require "moonwarp.topology.scanner"
local reject = require "moonwarp.topology.reject"

local dimacs = {}

local COMMENT, ARC, EDGE, POSITION, NODE = ("caevn"):byte(1, -1)

---@param content string
---@param builder mw.Builder
function dimacs.read(content, builder)
  local scanner, expected = Scanner.new(content), "a line like 'p sp NODES ARCS'"
  if not scanner:next_record(COMMENT) then reject(nil, "it is empty") end
  if scanner:text(1) ~= "p" then scanner:expected(expected) end
  local header, problem = scanner.line, scanner:text(2)
  local count, edges = scanner:size(3, expected), scanner:size(4, expected)
  if problem == "cnf" then reject(header, "it is a formula, not a network") end
  builder:claim(header, count, edges)
  -- Of parallel arcs, a path takes the shortest and a flow takes all.
  builder.repeats = problem == "sp" and "min" or problem == "max" and "sum" or nil
  local names = problem == "min" and { "low", "capacity", "cost" } or { "weight" }

  local kind, unread = nil, 0
  while scanner:next_record(COMMENT) do
    local initial = scanner.words[0].size == 1 and scanner:initial()
    if initial == (kind or initial) and (initial == ARC or initial == EDGE) then
      kind = initial
      builder:add(scanner:node(2, count), scanner:node(3, count), scanner.line)
      for i = 1, #names do
        builder:set(builder:column(names[i]), scanner:number(3 + i))
      end
    elseif initial == POSITION then
      builder:place(scanner:node(2, count), scanner:number(3), scanner:number(4))
    elseif initial == NODE or scanner:text(1):find "^[dx]$" then
      unread = unread + 1
    else
      scanner:expected("a line that starts with c, n or %s", kind and string.char(kind) or "a or e")
    end
  end
  builder.facts.directed = kind == ARC
  if unread > 0 then builder:note("%d lines about nodes or parameters are not read", unread) end
  -- Published files differ on whether an edge is listed, or counted, from both of its ends.
  local listed = builder.edges.size
  if kind == EDGE and (listed == 2 * edges or 2 * listed == edges) then
    return builder:warn("the header promises %d edges, and there are %d", edges, listed)
  end
  Builder.check_listed(header, edges, listed)
end

return dimacs
