--- Describes the maps of a report: where their LPs lie, what they are called, and their links.
local utf8 = require "moonwarp.util.utf8"

---@class mw.MapShape
---@field kind string
---@field count integer of the LPs, shown or not
---@field shown integer
---@field stride integer
---@field is_patch? boolean
---@field ids? integer[] of the shown LPs, unless they follow from `first`
---@field first? integer
---@field lattice? { width: integer, height: integer }
---@field links? integer[] pairs of places among the shown LPs, from 0; only a graph has them
---@field lacks_links? boolean there were too many to draw
---@field is_round? boolean its nodes belong on a circle
---@field positions? (number|false)[] x and y of each
---@field names? string[]

local MOST_LINKS, MOST_NAME_BYTES, NAME_BYTES = 40000, 200000, 160

local function add_links(shape, graph, indices, room)
  local place_of, links, seen = {}, {}, {}
  for place, index in ipairs(indices) do
    place_of[index] = place - 1
  end
  -- Every node gets its first link before any gets its second, so a cut leaves none alone.
  local active, i, tried = indices, 0, 0
  while active[1] do
    local further = {}
    i = i + 1
    for _, index in ipairs(active) do
      local from, to = place_of[index], place_of[graph:neighbor(index, i) or 0]
      local pair = to and math.min(from, to) * #indices + math.max(from, to)
      if pair and from ~= to and not seen[pair] then
        links[#links + 1], links[#links + 2], seen[pair] = from, to, true
      end
      if i < graph:degree(index) then further[#further + 1] = index end
    end
    active, tried = further, tried + #active
    if active[1] and (#links / 2 >= room or tried > room * 8) then
      active, shape.lacks_links = {}, true
    end
  end
  shape.links = links
end

local function add_graph(shape, map, share)
  local graph, indices, positions, placed = map.topology, {}, {}, 0
  local names, bytes = graph.summary and graph.kind:find "^from_" and {}, 0
  for place, id in ipairs(map.ids) do
    indices[place] = id - map.groups[1].first + 1
    local x, y = graph:position(indices[place])
    positions[2 * place - 1], positions[2 * place] = x or false, y or false
    placed = placed + (x and 1 or 0)
    if names then
      names[place] = utf8.shorten(utf8.printable(tostring(graph:name(indices[place]))), NAME_BYTES)
      bytes = bytes + #names[place] + 5 * select(2, names[place]:gsub('[<"\\]', ""))
    end
  end
  add_links(shape, graph, indices, MOST_LINKS * share)
  shape.positions = placed * 2 > #indices and positions or nil
  shape.names = bytes <= MOST_NAME_BYTES * share and names or nil
  shape.is_round = graph.kind == "ring" or graph.kind == "complete" or nil
end

local function shape_of(map, share)
  local shape = { kind = map.kind, count = map.count, shown = #map.ids, stride = map.stride }
  local topology = map.topology
  shape.is_patch = map.is_patch
  if map.is_patch or map.groups[2] then
    shape.ids = map.ids
  else
    shape.first = map.ids[1]
  end
  if topology and topology.width then
    shape.lattice = { width = topology.width, height = topology.height }
  elseif topology then
    add_graph(shape, map, share)
  end
  return shape
end

---@param plan { maps: mw.MapPlan[], left_out: integer, cells: integer, cost: number }
---@return { maps: mw.MapShape[], left_out: integer, cells: integer, cost: number }
return function(plan)
  local maps = {}
  for i, map in ipairs(plan.maps) do
    maps[i] = shape_of(map, 1 / #plan.maps)
  end
  return { maps = maps, left_out = plan.left_out, cells = plan.cells, cost = plan.cost }
end
