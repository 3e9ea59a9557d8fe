--- Plain copies of states and payloads, and what changed between two of them. Neither depends on
--- the worker or on how a table lies in memory, and depth costs no stack.
local order = require "moonwarp.worker.order"
local pretty = require "moonwarp.util.pretty"
local runtime = require "moonwarp.worker.runtime"

local next, type, numbers = runtime.next, type, runtime.constant_numbers

---@class mw.Change
---@field path string such as "state.line[2].name"
---@field old any
---@field new any

local copies = {}

local OTHER_KEYS = "<other keys>"
local plain = { ["nil"] = true, boolean = true, number = true, string = true }

--- The copies that lack some metatable.
local lacking = setmetatable({}, { __mode = "k" })

--- A deep copy without metatables. What cannot be copied is described in a string, and entries
--- whose keys have no order are only counted.
---@param root table
---@return table
function copies.copy(root)
  local copy_of, pending, count = { [root] = {} }, { root }, 1
  for _, original in ipairs(pending) do
    local copy = copy_of[original]
    if debug.getmetatable(original) then lacking[copy_of[root]] = true end
    for key, value in next, runtime.processes and runtime.processes.outline(original) or original do
      local kind = type(value)
      if not plain[type(key)] then
        copy[OTHER_KEYS] = (copy[OTHER_KEYS] or 0) + 1
      elseif plain[kind] then
        copy[key] = value
      elseif kind == "table" and (numbers[value] or 0) >= 0 then
        if not copy_of[value] then
          count = count + 1
          copy_of[value], pending[count] = {}, value
        end
        copy[key] = copy_of[value]
      else
        copy[key] = pretty.opaque(value)
      end
    end
  end
  return copy_of[root]
end

---@param copy table
---@return boolean
function copies.had_metatables(copy) return lacking[copy] or false end

--- A copy of the state of an LP of this group.
---@param group mw.WorkerGroup
---@param state table|ffi.cdata*
---@return table
function copies.state(group, state)
  return group.flat and group.flat.to_table(state) or copies.copy(state)
end

local function unequal_keys(old, new)
  local keys = {}
  for key, value in next, new do
    local was = old[key]
    if value ~= was and (value == value or was == was) then keys[key] = true end
  end
  for key in next, old do
    if new[key] == nil then keys[key] = true end
  end
  return (order.keys(keys))
end

--- The differences between two copies of a state, the shallowest first.
---@param before table
---@param after table
---@return mw.Change[]
function copies.changes(before, after)
  local changes, compared = {}, { [after] = before }
  local pending = { { path = "state", old = before, new = after } }
  for _, pair in ipairs(pending) do
    for _, key in ipairs(unequal_keys(pair.old, pair.new)) do
      local old, new = pair.old[key], pair.new[key]
      local nested = type(old) == "table" and type(new) == "table"
      if not (nested and compared[new] == old) then
        local list = nested and not compared[new] and pending or changes
        list[#list + 1] = { path = pretty.path(pair.path, key), old = old, new = new }
        if list == pending then compared[new] = old end
      end
    end
  end
  return changes
end

return copies
