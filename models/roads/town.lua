-- Makes up a square town, and trips for a network that comes without any.
local mw = require "moonwarp"

local town = {}

local MOST_ZONES = 50

--- A grid of streets. Every fourth is an avenue, which is faster and takes more cars.
---@param size integer junctions along a side
---@return mw.ListedTopology
function town.network(size)
  local links, positions = {}, {}
  local function join(a, b, street)
    local avenue = street % 4 == 2
    local minutes = (avenue and 0.5 or 0.9) * (0.8 + 0.4 * math.random())
    links[#links + 1] = { a, b, free_flow_time = minutes, capacity = avenue and 1800 or 600 }
  end
  for y = 1, size do
    for x = 1, size do
      local node = (y - 1) * size + x
      positions[node] = { x, y }
      if x < size then join(node, node + 1, y) end
      if y < size then join(node, node + size, x) end
    end
  end
  return mw.topology.from_edges(links, { positions = positions })
end

--- As many trips between each pair of zones, 100 for each node in all. The zones are the network's
--- own, or else some of its nodes.
---@param network mw.ListedTopology
---@return table<integer, roads.Origin>
function town.trips(network)
  local zones, origins = {}, {}
  local count = network.zones or math.min(network.count, MOST_ZONES)
  for i = 1, count do
    zones[i] = network.zones and i or math.floor((i - 0.5) * network.count / count) + 1
  end
  for _, from in ipairs(zones) do
    local origin = { to = {}, trips = {} }
    for _, to in ipairs(zones) do
      if to ~= from then
        origin.to[#origin.to + 1], origin.trips[#origin.trips + 1] =
          to, 100 * network.count / count / (count - 1)
      end
    end
    origins[from] = origin
  end
  return origins
end

return town
