--- Chooses the LPs that a report's maps have room for, and calls `show` on this worker's.
local arrays = require "moonwarp.protocol.arrays"
local deep_copy = require "moonwarp.worker.deep_copy"
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local lp = require "moonwarp.worker.lp"
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"

local C = require("moonwarp_bindings.kernel").C
local context, groups, states = runtime.context, runtime.groups, runtime.states
local ceil, type, cast = math.ceil, type, ffi.cast

---@class mw.MapPlan the LPs of one map
---@field kind string
---@field topology? mw.Topology
---@field groups mw.WorkerGroup[] several only if they have no topology
---@field count integer of all their LPs
---@field ids integer[] those that are shown, in the map's order
---@field stride integer between the rows and the columns that are shown, or between LPs
---@field is_patch? boolean they are a connected part of a graph instead

---@class mw.FramePart what one worker's LPs show
---@field run_count integer of the runs of consecutive cells, of all maps, that it owns
---@field runs mw.PackedArray for each, the cells since the run before, and its length
---@field numbers? mw.PackedArray by owned cell; absent if there is no number
---@field texts? mw.PackedArray likewise: 0 for a number, 1 for nothing, or an index of `words`
---@field words string[]
---@field problem? { cell: integer, message: string, acted: boolean }

local frames = {}

local MOST_MAPS, MOST_CELLS, MOST_NODES = 6, 102400, 12000
local NOTHING = 1
local MUST_NOT_ACT = "show may change nothing, so it cannot send, measure, print or use a stream"
-- In units of a call on a small flat state.
local COPY_COST, BYTES_A_UNIT, MOST_COST = 30, 128, 3e5

local cell_count, cell_ids, runs, numbers, texts

local function choose_lattice(map, room)
  local lattice, before = map.topology, map.groups[1].first - 1
  while ceil(lattice.width / map.stride) * ceil(lattice.height / map.stride) > room do
    map.stride = map.stride + ceil(map.stride / 16)
  end
  local count = 0
  for y = 1, lattice.height, map.stride do
    for id = before + lattice:at(1, y), before + lattice:at(lattice.width, y), map.stride do
      count, map.ids[count + 1] = count + 1, id
    end
  end
end

--- Scattered nodes would have almost no links between them, so it takes those nearest the first.
local function choose_patch(map, room)
  local graph, before, seen, order = map.topology, map.groups[1].first - 1, {}, {}
  local function visit(index)
    if seen[index] or #order == room then return end
    seen[index], order[#order + 1] = true, index
  end
  local root = 0
  for next_place = 1, room do
    while not order[next_place] do
      root = root + 1
      visit(root)
    end
    for i = 1, #order < room and graph:degree(order[next_place]) or 0 do
      visit(graph:neighbor(order[next_place], i))
    end
    map.ids[next_place] = before + order[next_place]
  end
  map.is_patch = true
end

local function choose_evenly(map, room)
  map.stride = ceil(map.count / room)
  local skip = 0
  for _, group in ipairs(map.groups) do
    for index = skip, group.count - 1, map.stride do
      map.ids[#map.ids + 1] = group.first + index
    end
    skip = (skip - group.count) % map.stride
  end
end

local function choose(map, share, cost)
  local topology = map.topology
  local most = topology and not topology.width and MOST_NODES or MOST_CELLS
  local room = math.ceil(math.min(most, MOST_COST / cost) * share)
  if topology and topology.width then return choose_lattice(map, room) end
  local is_laid_out = topology and topology.kind ~= "ring" and not topology:position(1)
  return (is_laid_out and map.count > room and choose_patch or choose_evenly)(map, room)
end

local is_reader = setmetatable({}, { __mode = "k" })

--- Whether a function has no call and no assignment to a table, and so needs no copy of a state.
local function only_reads(f)
  if is_reader[f] == nil then
    local ok, code = pcall(require("moonwarp.resumable.bytecode").read, f)
    is_reader[f] = ok
    for _, instruction in ipairs(ok and code or {}) do
      local op = instruction.op
      if op:find "^TSET" or op:find "^USET" or op:find "^CALL" or op:find "^ITER" then
        is_reader[f] = false
      end
    end
  end
  return is_reader[f]
end

local function cost_of(group)
  if group.flat then return 1 + group.flat.size / BYTES_A_UNIT end
  return only_reads(group.spec.show) and 1 or COPY_COST
end

--- Chooses the maps and their LPs, alike on every worker.
---@return { maps: mw.MapPlan[], left_out: integer, cells: integer, cost: number }
function frames.plan()
  local maps, unplaced = {}, {}
  for _, group in ipairs(groups) do
    if group.spec.show and group.count > 0 then
      local map = not group.topology and unplaced[group.kind] ---@type table|false|nil
      if not map then
        map = { kind = group.kind, topology = group.topology, groups = {}, count = 0 }
        maps[#maps + 1], map.ids, map.stride = map, {}, 1
        if not group.topology then unplaced[group.kind] = map end
      end
      map.groups[#map.groups + 1], map.count = group, map.count + group.count
    end
  end
  local shown = { unpack(maps, 1, math.min(#maps, MOST_MAPS)) }
  local plan = { maps = shown, left_out = #maps - #shown, cells = 0, cost = 0 }
  for _, map in ipairs(shown) do
    local cost = cost_of(map.groups[1])
    choose(map, 1 / #shown, cost)
    plan.cells, plan.cost = plan.cells + #map.ids, plan.cost + #map.ids * cost
  end
  cell_count, cell_ids = 0, ffi.new("int32_t[?]", plan.cells)
  for _, map in ipairs(shown) do
    for _, id in ipairs(map.ids) do
      cell_count, cell_ids[cell_count] = cell_count + 1, id
    end
  end
  local doubles = ffi.typeof "double[?]"
  runs, numbers, texts = doubles(cell_count + 1), doubles(cell_count), doubles(cell_count)
  return plan
end

local function state_to_show(group)
  if group.reference then return cast(group.reference, context.state) end
  local state = states[context.id]
  return only_reads(group.spec.show) and state or deep_copy(state)
end

local function code_of(value, words, codes)
  if type(value) ~= "string" and type(value) ~= "boolean" then
    error("show must return a number or a string, not " .. errors.show(value), 0)
  end
  words[#words + 1] = tostring(value)
  codes[value] = #words
  return #words
end

local function show_all()
  local words = { [NOTHING] = "" }
  local count, number_count, run_count, run_end, codes = 0, 0, 0, 0, {}
  for cell = 0, cell_count - 1 do
    if C.mw_look_at(context, cell_ids[cell]) then
      local group = groups[context.group + 1]
      local show, value = group.spec.show, nil -- a reload may have removed it
      if show then value = show(lp, state_to_show(group)) end
      if cell > run_end or run_count == 0 then
        runs[2 * run_count], runs[2 * run_count + 1], run_count = cell - run_end, 0, run_count + 1
      end
      runs[2 * run_count - 1], run_end = runs[2 * run_count - 1] + 1, cell + 1
      if type(value) == "number" then
        numbers[count], texts[count], number_count = value, 0, number_count + 1
      else
        numbers[count] = 0
        texts[count] = value == nil and NOTHING or codes[value] or code_of(value, words, codes)
      end
      count = count + 1
    end
  end
  return {
    run_count = run_count,
    runs = arrays.pack(runs, 2 * run_count),
    numbers = number_count > 0 and arrays.pack(numbers, count) or nil,
    texts = number_count < count and arrays.pack(texts, count) or nil,
    words = words,
  }
end

local function running_show() return groups[context.group + 1].spec.show end

--- The kernel refuses what `show` asks of it as it refuses a call from outside any handler.
local function problem_of(message)
  local kind, cell = groups[context.group + 1].kind, 0
  while cell_ids[cell] ~= context.id do
    cell = cell + 1
  end
  for _, subject in ipairs { "lp", "a stream" } do
    message = message:gsub(subject .. " can be used only inside a handler", MUST_NOT_ACT)
  end
  local place = errors.place(kind, context.id, context.now, "show")
  local acted = message:find(MUST_NOT_ACT, 1, true) ~= nil
  return { cell = cell, acted = acted, message = ("%s (%s)"):format(message, place) }
end

---@return mw.FramePart
function frames.take()
  local random = context.random
  local ok, part = user_code.call(show_all, running_show)
  context.random = random
  return ok and part or { problem = problem_of(part) }
end

return frames
