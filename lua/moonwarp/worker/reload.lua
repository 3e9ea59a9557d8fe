--- Runs the setup of an edited model beside the states that the old one made.
---
--- States and payloads know functions, metatables and setup's tables by number. So each new one
--- takes over the number of the old one that was reached by the same fields and upvalues, and the
--- states are saved before that and restored after it.
local user_code = require "moonwarp.util.user_code"
local obstacles = require "moonwarp.worker.obstacles"
local order = require "moonwarp.worker.order"
local runtime = require "moonwarp.worker.runtime"
local setup = require "moonwarp.worker.setup"
local sources = require "moonwarp.worker.sources"

local C = require("moonwarp_bindings.kernel").C
local next, codec, groups, states = runtime.next, runtime.codec, runtime.groups, runtime.states
local numbers = runtime.constant_numbers

local reload = {}

local function named_fields(t)
  local keys = {}
  for key in next, t do
    if type(key) == "string" or type(key) == "number" then keys[key] = true end
  end
  return (order.keys(keys))
end

local function inherit_numbers(old_roots, new_roots)
  local pending, paired = {}, {}
  local function pair(old, new)
    if rawequal(old, new) or type(old) ~= type(new) or not (numbers[old] and numbers[new]) then
      return
    end
    if paired[old] or paired[new] then return end
    paired[old], paired[new], pending[#pending + 1] = true, true, { old, new }
  end
  local function pair_fields(old, new)
    for _, key in ipairs(named_fields(new)) do
      pair(rawget(old, key), rawget(new, key))
    end
  end
  pair_fields(old_roots, new_roots)
  for _, both in ipairs(pending) do
    local old, new = both[1], both[2]
    numbers[new], runtime.constants[math.abs(numbers[old])] = numbers[old], new
    if type(old) == "function" then
      pair_fields(user_code.upvalues_of(old), user_code.upvalues_of(new))
    else
      pair(debug.getmetatable(old), debug.getmetatable(new))
      pair_fields(old, new)
    end
  end
end

local function roots()
  local found = {}
  for i, group in ipairs(groups) do
    found[i] = group.spec
  end
  for name, value in next, getmetatable(_G).__index do
    found["global " .. tostring(name)] = value
  end
  for name in next, sources.loaded() do
    found["module " .. name] = package.loaded[name]
  end
  return found
end

local function outline(list)
  local words = {}
  for i, group in ipairs(list) do
    words[i] = group.count .. " " .. group.kind
  end
  return table.concat(words, ", ")
end

local function mismatch(old_groups)
  if outline(old_groups) ~= outline(groups) then
    return ("the LPs were %s, and would now be %s"):format(outline(old_groups), outline(groups))
  end
  for i, old in ipairs(old_groups) do
    if old.flat ~= groups[i].flat then return "the mw.struct of " .. old.kind .. " has changed" end
  end
end

--- An event may still be pending for a handler that has gone.
local function mark_removed(old, new)
  for slot in ipairs(runtime.event_names) do
    if old[slot] and not new[slot] then
      new[slot] = function() error("a reload removed this event's handler", 0) end
    end
  end
end

--- Gives the states each field that the edit added to the group's first state.
---@param before table has the fields of the old first state
---@param new mw.WorkerGroup
function reload.add_fields(before, new)
  local template = not new.flat and new.spec.state or {}
  for _, field in ipairs(named_fields(template)) do
    local value = rawget(before, field) == nil and codec.encode(false, template[field])
    for id = new.first, value and new.first + new.count - 1 or 0 do
      local state = states[id]
      if state and rawget(state, field) == nil then rawset(state, field, codec.decode(value)) end
    end
  end
end

--- Returns the new `mw.Shape`, or `{ problem = message }`, after which the worker is of no use.
---@param request table that of `setup.setup`, without `seed` and `emits`, and with `sources`
---@return table
function reload.reload(request)
  local saved, old_roots, old_groups = {}, roots(), {}
  for id, state in next, states do
    saved[id] = codec.encode(true, state)
    if not saved[id] then return { problem = obstacles.in_state(state) } end
  end
  for i = #groups, 1, -1 do
    old_groups[i], groups[i] = groups[i], nil
  end
  runtime.lps = 0
  runtime.context.id = 0 -- as in the first setup, since math.randomseed reads it
  request.seed, request.emits = runtime.seed, runtime.emits
  local adapt = runtime.processes and runtime.processes.begin_reload()
  sources.pin(request)
  local shape = setup.setup(request)
  if shape.problem then return shape end
  local problem = mismatch(old_groups)
  if problem then return { problem = problem .. "; that takes a new simulation" } end
  inherit_numbers(old_roots, roots())
  codec.index_constants()
  local function restore()
    for id, bytes in next, saved do
      states[id] = codec.decode(bytes)
    end
  end
  if adapt then
    problem = adapt(restore)
    if problem then return { problem = problem .. "; that takes a new simulation" } end
  else
    restore()
  end
  for i, group in ipairs(groups) do
    mark_removed(old_groups[i], group)
    reload.add_fields(old_groups[i].spec.state or {}, group)
  end
  -- Coasting forward from an earlier checkpoint would replay old events with the new handlers.
  for id = 1, runtime.lps do
    if C.mw_owns(runtime.context, id) then C.mw_state_changed(runtime.context, id) end
  end
  jit.flush()
  return shape
end

return reload
