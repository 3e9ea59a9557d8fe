--- Notices when `init` or a handler changes an upvalue or a table that setup left, and can put it
--- back. Unless an LP's state holds it, such a change is neither rolled back nor seen by other
--- workers. `moonwarp check` looks often, and a parallel run when it ends.
local user_code = require "moonwarp.util.user_code"
local aliasing = require "moonwarp.worker.aliasing"
local order = require "moonwarp.worker.order"
local reachable = require "moonwarp.worker.reachable"
local runtime = require "moonwarp.worker.runtime"
local user_modules = require "moonwarp.protocol.user_modules"

local next, numbers, constants = runtime.next, runtime.constant_numbers, runtime.constants

local hidden_state = {}

--- The owner of a table that the states of several LPs have held.
local SHARED = 0
--- A run copies at most this many values, and keeps a checksum of any further table.
local MOST_COPIED = 20000
--- The same for a run that may return to its fallback, which can put back only what it has copied.
local MOST_COPIED_TO_GO_BACK = 500000

--- By constant: a table's fields, or a function's upvalues, as setup left them.
local pristine, checksums = {}, {}
--- The LP whose state has held a constant table, and the constants that have been seen changed.
local owners, changed = {}, {}

local function contents_of(object)
  local contents, size = {}, 0
  if type(object) == "table" then
    for key, value in next, object do
      contents[key], size = value, size + 1
    end
  else
    size = user_code.user_upvalues(object)
    for slot = 1, size do
      contents[slot] = select(2, debug.getupvalue(object, slot))
    end
  end
  return contents, size
end

local function is_large(t, most)
  for _ in next, t do
    most = most - 1
    if most < 0 then return true end
  end
  return false
end

--- Call when setup has ended. Returns about how many values a scan compares.
---@param most? integer values to copy of one table
---@param most_in_all? integer
---@return integer
function hidden_state.remember(most, most_in_all)
  pristine, checksums, changed = {}, {}, {}
  local modules, total = user_modules.loaded(), 0
  for number, object in ipairs(constants) do
    local counts = numbers[object] > 0 or modules[object]
    if
      counts
      and most
      and type(object) == "table"
      and (total > most_in_all or is_large(object, most))
    then
      checksums[number] = aliasing.checksum(object)
    elseif counts then
      local contents, size = contents_of(object)
      if size > 0 or type(object) == "table" then pristine[number] = contents end
      total = total + size
    end
  end
  return total
end

--- Notes the tables in an LP's state. One that no other LP holds is that LP's to change.
---@param id integer
---@param state table
---@param most? number tables to look at
---@return integer tables
function hidden_state.claim(id, state, most)
  local tables = reachable(state, most)
  for i = 1, math.min(#tables, most or #tables) do
    local t = tables[i]
    if numbers[t] then owners[t] = (owners[t] or id) == id and id or SHARED end
  end
  return #tables
end

local function same(a, b) return rawequal(a, b) or a ~= a and b ~= b end

--- A field or an upvalue's slot that differs from what it was.
local function find_change(object, was)
  local now = type(object) == "table" and object or contents_of(object)
  for key, value in next, now do
    if not same(value, was[key]) then return key end
  end
  for key in next, was do
    if rawget(now, key) == nil then return key end
  end
end

--- Looks for changes in the constants that were copied. One that has changed stays marked.
function hidden_state.scan()
  for number, was in next, pristine do
    if changed[number] == nil then changed[number] = find_change(constants[number], was) end
  end
end

local function file_of(f) return debug.getinfo(f, "S").source:match "^@(.*)" end

--- How the model's code refers to each constant table, and in which file.
local function name_tables()
  local pretty, names, files = require "moonwarp.util.pretty", {}, {}
  for module, name in next, user_modules.loaded() do
    names[module] = ("require(%q)"):format(name)
    files[module] = package.searchpath(name, package.path)
  end
  for name, value in next, getmetatable(_G).__index do
    if type(value) == "table" then names[value] = names[value] or tostring(name) end
  end
  for number, object in ipairs(constants) do
    local is_function = type(object) == "function"
    for key, value in next, pristine[number] or checksums[number] and object or {} do
      if type(value) == "table" and not names[value] then
        names[value] = is_function and debug.getupvalue(object, key)
          or pretty.path(names[object] or "?", key)
        files[value] = is_function and file_of(object) or files[object]
      end
    end
  end
  return names, files
end

--- What to call each change, by the constant's number, and the file that has it.
local function name_changes()
  local names, files, table_names, table_files = {}, {}, name_tables()
  for number, key in next, changed do
    local object = constants[number]
    if type(object) == "function" then
      names[number] = ("the upvalue '%s'"):format((debug.getupvalue(object, key)))
      files[number] = file_of(object)
    else
      local name = table_names[object] or "a table"
      names[number] = checksums[number] and name or require("moonwarp.util.pretty").path(name, key)
      files[number] = table_files[object]
    end
  end
  return names, files
end

local function is_owned(number) return (owners[constants[number]] or SHARED) ~= SHARED end

--- The numbers of the constants that have changed, and what to call those changes.
---@return { numbers: integer[], names: string[] }
function hidden_state.changes()
  local found, names, all_names = {}, {}, name_changes()
  for _, number in ipairs((order.keys(changed))) do
    if not is_owned(number) then
      found[#found + 1], names[all_names[number]] = number, true
    end
  end
  return { numbers = found, names = (order.keys(names)) }
end

--- Call before the LPs are initialised, and after a reload.
---@param request? { in_legs?: boolean } whether the run may move its LPs, or go back
function hidden_state.start_watch(request)
  local in_legs = request and request.in_legs
  hidden_state.remember(MOST_COPIED, in_legs and MOST_COPIED_TO_GO_BACK or MOST_COPIED)
  if in_legs then require("moonwarp.worker.opaque_state").start_watch() end
end

--- Notes the tables in every state. Before any has changed, that is worth doing only for few LPs.
---@param request { thorough?: boolean }
function hidden_state.claim_all(request)
  local left = request.thorough and math.huge or MOST_COPIED
  for id, state in next, runtime.states do
    left = left - hidden_state.claim(id, state, left)
    if left <= 0 then return end
  end
end

--- By the number of each constant that has changed: its name and file.
---@return table<integer, string>
function hidden_state.compare()
  hidden_state.scan()
  for number, sum in next, checksums do
    if aliasing.checksum(constants[number]) ~= sum then changed[number] = true end
  end
  if not next(changed) then return {} end
  local names, files = name_changes()
  for number, file in next, files do
    names[number] = names[number] .. " in " .. file
  end
  return names
end

--- Those of the constants that are, or were, in the state of just one of this worker's LPs.
---@param request { of: table<integer, any> }
---@return integer[]
function hidden_state.held(request)
  hidden_state.claim_all { thorough = true }
  local held = {}
  for number in next, request.of do
    if is_owned(number) then held[#held + 1] = number end
  end
  return held
end

--- For each of the constants, how many of this worker's LPs hold it now: 0, 1, or 2 for more.
---@param request { of: table<integer, any> }
---@return table<integer, integer>
function hidden_state.holders(request)
  local ever, counts = owners, {}
  owners = {}
  hidden_state.claim_all { thorough = true }
  for number in next, request.of do
    counts[number] = is_owned(number) and 1 or owners[constants[number]] and 2 or 0
  end
  owners = ever
  return counts
end

local function refill(object, was)
  if type(object) == "function" then
    for slot = 1, user_code.user_upvalues(object) do
      debug.setupvalue(object, slot, was[slot])
    end
    return
  end
  for key in next, object do
    rawset(object, key, was[key])
  end
  for key, value in next, was do
    rawset(object, key, value)
  end
end

--- Puts these constants back as setup left them.
---@param list integer[]
function hidden_state.forget(list)
  for _, number in ipairs(list) do
    refill(constants[number], pristine[number])
  end
end

--- For a snapshot in memory, which has only the constants that are in states. Returns a function
--- that puts the others back as they are now, and then calls `restore_states`. It returns false if
--- a table that was too large to copy has changed, and `restore_states` has not refilled it.
---@return fun(restore_states: fun()): boolean
function hidden_state.keep()
  hidden_state.scan()
  local kept, sums = {}, {}
  for number in next, changed do
    kept[number] = pristine[number] and contents_of(constants[number])
  end
  for number in next, checksums do
    sums[number] = aliasing.checksum(constants[number])
  end
  return function(restore_states)
    hidden_state.scan()
    for number in next, changed do
      if pristine[number] then refill(constants[number], kept[number] or pristine[number]) end
    end
    local differing = {}
    for number, sum in next, sums do
      local now = aliasing.checksum(constants[number])
      differing[number] = now ~= sum and now or nil
    end
    restore_states()
    for number, sum in next, differing do
      if aliasing.checksum(constants[number]) == sum then return false end
    end
    return true
  end
end

return hidden_state
