-- Finds the columns of numbers on a topology's edges, and says where a value is unfit.

local arguments = require "moonwarp.topology.arguments"
local errors = require "moonwarp.util.errors"

local weights = {}

---@param facts mw.NetworkFacts
---@param name string
---@return integer?
local function find(facts, name)
  local heading, alike = require("moonwarp.util.fields").heading, nil
  for i, column in ipairs(facts.columns) do
    if column.name == name then return i end
    alike = alike or heading(column.name) == heading(name) and i
  end
  return alike or nil
end

--- A column's values by entry. Raises if there is none, or if its repeated edges disagree.
---@param topology mw.Topology
---@param name string|integer
---@return ffi.cdata* values double *
---@return mw.EdgeColumnFacts
function weights.column(topology, name)
  if type(name) ~= "string" and type(name) ~= "number" then
    arguments.fail("a weight's name must be a string, not %s", errors.show(name))
  end
  local adjacency = topology:prepare()
  local facts = adjacency and adjacency.facts
  if not facts then arguments.fail("the edges of a %s topology have no weights", topology.kind) end
  local i = find(facts, tostring(name))
  if not i then
    local names = table.concat(topology:weight_names(), "', '")
    local known = names == "" and "they carry no numbers" or ("they have '%s'"):format(names)
    arguments.fail("%s: the edges have no '%s'; %s", facts.source, name, known)
  end
  local column = facts.columns[i]
  if column.conflict then
    arguments.fail(
      "%s, %ss %d and %d: one edge has two values of %s; set %srepeats = %s",
      facts.source,
      facts.unit,
      column.conflict[1],
      column.conflict[2],
      column.name,
      facts.directed and "" or "directed = true, or ",
      '"min", "max", "sum", "first" or "last"'
    )
  end
  ---@cast adjacency -?
  return adjacency.graph.values + (i - 1) * adjacency.rows[adjacency.count], column
end

--- Raises for the entry's value, which is missing or negative.
---@param topology mw.Topology
---@param name string
---@param entry integer
function weights.refuse(topology, name, entry)
  local values, column = weights.column(topology, name)
  local adjacency = topology:prepare() --[[@as mw.Adjacency]]
  local facts, line = adjacency.facts, adjacency.graph.lines[entry]
  local problem = values[entry] < 0
      and ("is %.14g, and routes need 0 or more"):format(values[entry])
    or column.unread and column.unread.line == line and column.unread.problem
    or "is missing or not a number"
  arguments.fail("%s, %s %d: %s %s", facts.source, facts.unit, line, column.name, problem)
end

--- A column that is fit for routes. Raises at the first line where it is not.
---@param topology mw.Topology
---@param name string
---@return ffi.cdata* values double *
function weights.costs(topology, name)
  local values, adjacency, first = weights.column(topology, name), topology:prepare(), nil
  ---@cast adjacency -?
  local lines = adjacency.graph.lines
  for entry = 0, adjacency.rows[adjacency.count] - 1 do
    local unfit = values[entry] < 0 or values[entry] ~= values[entry]
    if unfit and (not first or lines[entry] < lines[first]) then first = entry end
  end
  if first then weights.refuse(topology, name, first) end
  return values
end

return weights
