-- Reads a file with a node, its x and its y on each line, as TNTP and DIMACS keep beside a network.

local Declared = require "moonwarp.topology.declared"
local Scanner = require "moonwarp.topology.scanner"
local arguments = require "moonwarp.topology.arguments"
local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"
local text = require "moonwarp.util.text"

--- A function from what the network's file calls a node to its number from 0. It gives false for a
--- name that both sides of a two-sided graph have.
---@param builder mw.Builder
---@return fun(name: string): integer|false|nil
local function finder(builder)
  local nodes = {}
  for index, name in ipairs(builder.names or {}) do
    nodes[tostring(name)] = nodes[tostring(name)] == nil and index - 1
  end
  return function(name)
    if builder.names then return nodes[name] end
    local node = (fields.number(name) or -1) - builder.facts.first_id
    return arguments.is_whole(node, 0, builder.count - 1) and node or nil
  end
end

---@param cell string?
---@param separator string
---@return number?
local function coordinate(cell, separator)
  return Scanner.parse_number(cell) or cell and fields.decimal(cell, separator)
end

---@param content string
---@param builder mw.Builder
return function(content, builder)
  local find, x_column, y_column, started = finder(builder), 2, 3, false
  local is_dimacs = ("\n" .. content):find "\np aux "
  for number, line in text.lines(content) do
    line = is_dimacs and (line:match "^v(.*)" or "") or line:gsub(";%s*$", "")
    if not fields.is_blank(line) and not line:find "^%s*~" then
      local separator = fields.separator(line)
      local cells = fields.split(line, separator) or {}
      local x, y = coordinate(cells[x_column], separator), coordinate(cells[y_column], separator)
      if x and y then
        local node = find(cells[1])
        if not node then
          local problem = node == nil and "the network has no node %s"
            or "both sides have a node %s"
          reject(number, problem, fields.excerpt(cells[1]))
        end
        builder:place(node, x, y)
      elseif started then
        reject(number, "expected a node, its x and its y, found %s", fields.excerpt(line))
      else
        for column, heading in ipairs(cells) do
          local axis = Declared.axis(heading)
          if axis == "x" then x_column = column end
          if axis == "y" then y_column = column end
        end
      end
      started = true
    end
  end
  if not builder.xs then reject(nil, "it lists no positions") end
end
