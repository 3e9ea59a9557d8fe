--- Saves an LP's processes with its state. The roster is kept out of the state, where `pairs` would
--- find it; instead the state is in the roster, and the codec is given that.
local Closure = require "moonwarp.worker.process.closures"
local F = require "moonwarp.worker.process.fields"
local Process = require "moonwarp.worker.process.process"
local frames = require "moonwarp.worker.process.frames"
local runtime = require "moonwarp.worker.runtime"
local scheduler = require "moonwarp.worker.process.scheduler"

local context, rosters, getmetatable = runtime.context, scheduler.rosters, debug.getmetatable
local next, numbers = runtime.next, runtime.constant_numbers

local saving = {}

--- Between phases, the LP whose state is saved need not be in focus.
local latest = { serial = -1, by_state = {} }

local function root_of(state)
  local roster = rosters[context.id]
  if rawequal(runtime.states[context.id], state) then
    return roster and rawequal(roster.state, state) and roster or state
  end
  local serial = tonumber(context.serial)
  if latest.serial ~= serial then
    latest.serial, latest.by_state = serial, setmetatable({}, { __mode = "kv" })
    for _, other in next, rosters do
      latest.by_state[other.state] = other
    end
  end
  return latest.by_state[state] or state
end

--- Calls `encode` with all that stands for an LP's state, as plain data. If that returns nothing,
--- it is called again with descriptions in place of the closures.
---@param state table
---@param encode fun(root: table): any
---@return any
function saving.pack(state, encode)
  local root = root_of(state)
  return encode(root) or Closure.with_packed(root, encode)
end

--- Takes what `pack` gave, once decoded, and returns the state. Its processes become the LP's.
---@param root any
---@return any
function saving.unpack(root)
  if getmetatable(root) == Closure then root = Closure.unpack(root) end
  if getmetatable(root) ~= Process.Roster then return root end
  rosters[root.lp], latest.serial = root, -1
  return root.state
end

local PLAIN = { ["nil"] = true, boolean = true, number = true, string = true }

--- Whether the codec would take a roster. Encoding it to find out would double the memory that many
--- processes need; this need not remember them or their frames, which are each met just once.
local function can_save_roster(roster)
  local pending, count, seen, cells, ok = {}, 0, {}, {}, true
  local function visit(value)
    local kind, number = type(value), numbers[value]
    if PLAIN[kind] or number and (kind ~= "table" or number < 0) or seen[value] then return end
    if getmetatable(value) == Process and roster[value[F.ID]] == value then return end
    local contents = kind == "table" and value
      or kind == "function" and Closure.describe(value, cells)
    if contents then
      count = count + 1
      seen[value], pending[count] = true, contents
    else
      ok = false
    end
  end
  local function visit_fields(t, except)
    for key, value in next, t do
      visit(key)
      if not rawequal(value, except) then visit(value) end
    end
  end
  visit(roster.state)
  for _, process in ipairs(roster) do
    local frame = type(process) == "table" and process[F.FRAME]
    if frame then visit_fields(process, type(frame) == "table" and frame) end
    while type(frame) == "table" do
      visit_fields(frame, frame[3])
      frame = frame[3]
    end
  end
  while count > 0 do
    local t = pending[count]
    count = count - 1
    if not numbers[getmetatable(t)] then visit(getmetatable(t)) end
    visit_fields(t)
  end
  return ok
end

--- Has the codec's functions for states go through `pack` and `unpack`.
---@param codec table<string, function>
function saving.install(codec)
  local save, can_save, encode, decode = codec.save, codec.can_save, codec.encode, codec.decode
  local function encode_state(root) return encode(true, root) end
  local function unpack_first(...)
    if select("#", ...) ~= 1 then return ... end
    return saving.unpack(...)
  end
  function codec.save(state) return saving.pack(state, save) end
  function codec.can_save(state)
    local root = root_of(state)
    if rawequal(root, state) then return saving.pack(state, can_save) end
    return can_save_roster(root)
  end
  function codec.decode(bytes) return unpack_first(decode(bytes)) end
  function codec.encode(as_state, ...)
    if as_state then return saving.pack((...), encode_state) end
    return encode(as_state, ...)
  end
end

--- Says what in a state or its processes cannot be saved; nil if all can.
---@param state table
---@param search fun(root: any, name: string, seen: table, as_state: true): string?
---@return string?
function saving.find_obstacle(state, search)
  local root, locals, seen = root_of(state), {}, {}
  for id = 1, rawequal(root, state) and 0 or root.size do
    local process = root[id]
    for _, frame in ipairs(type(process) == "table" and frames.of(process) or {}) do
      seen[process[F.FRAME]] = ""
      locals[#locals + 1] = { frame, frames.position(frame) }
    end
  end
  return Closure.with_packed(root, function()
    local problem = search(state, "state", seen, true)
    for _, place in ipairs(locals) do
      local values, names = frames.values(place[1])
      for _, name in ipairs(names) do
        local what = name:find "^%(" and "a value of the statement or loop" or name:match "[^&:]+"
        local found = not problem and search(values[name], what, seen, true)
        if found then
          problem = ("%s:%d: a process waits here, and %s"):format(place[2], place[3], found)
        end
      end
    end
    return problem or search(root, "processes", seen, true)
  end)
end

return saving
