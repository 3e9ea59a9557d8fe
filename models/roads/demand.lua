-- Reads a table of trips in the TNTP format: tags in angle brackets, and then for each zone a line
-- `Origin 7` and its entries, each like `12 : 150.5;`.
local mw = require "moonwarp"

local demand = {}

---@class roads.Origin
---@field to integer[] nodes
---@field trips number[] to each of them

--- Adds a line's entries to an origin's. Returns their sum, or nil and a problem.
local function read_entries(line, origin, network)
  local sum, at = 0, 1
  while line:find("[^%s;]", at) do
    local zone, cell, after = line:match("^[%s;]*(%d+)%s*:%s*([^%s;]+)()", at)
    if not (zone and origin) then
      return nil, "expected 'Origin 7', and then entries like '12 : 150.5;'"
    end
    local to, trips = network:find(zone), cell:find "^[%d.][%d.eE+-]*$" and tonumber(cell)
    if not to then return nil, "the network has no node " .. zone end
    if not trips or trips == math.huge then
      return nil, ("'%s' is not a number of trips"):format(cell)
    end
    if trips > 0 then
      origin.to[#origin.to + 1], origin.trips[#origin.trips + 1] = to, trips
    end
    sum, at = sum + trips, after
  end
  return sum
end

---@param path string
---@param network mw.ListedTopology
---@return table<integer, roads.Origin> by node
function demand.read(path, network)
  local text = mw.read_text(path, { encoding = "latin1" })
  local origins, origin, number, total = {}, nil, 0, 0
  local function refuse(problem) error(("%s, line %d: %s"):format(path, number, problem), 0) end
  for line in text:gmatch "([^\n]*)\n?" do
    number, line = number + 1, line:gsub("~.*", ""):gsub("^%s*<.*", "")
    local zone, rest = line:lower():match "^%s*origin%s*(%d+)(.*)"
    if zone then
      local node = network:find(zone)
      if not node then refuse("the network has no node " .. zone) end
      origin = origins[node] or { to = {}, trips = {} }
      origins[node] = origin
    end
    local sum, problem = read_entries(rest or line, origin, network)
    total = total + (sum or refuse(problem))
  end
  if not origin then error(path .. ": there is no line like 'Origin 7'", 0) end
  local promised = tonumber(text:upper():match "<TOTAL OD FLOW>%s*([%d.E+]+)" or "")
  if promised and math.abs(total - promised) > 1 + promised / 1000 then
    error(
      ("%s: the trips add up to %.1f, not to its total of %.1f"):format(path, total, promised),
      0
    )
  end
  return origins
end

return demand
