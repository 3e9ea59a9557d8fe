--- `pairs` and `next` in an order that is the same in every process and after every rollback:
--- numbers ascending, then strings bytewise, then false and true.
local native = require "moonwarp_bindings.native"
local new_table = require "table.new"

local C = require("moonwarp_bindings.kernel").C
local raw_next = require("moonwarp.util.standard").next
local raw_pairs, type, rawget = pairs, type, rawget
local sorted_keys, least_key = native.sorted_keys, native.least_key
local count_keys, list_keys, find_key_set =
  C.mw_lua_count_keys, C.mw_lua_list_keys, C.mw_lua_find_key_set

local order = {}

--- These read tables in place, and so in compiled code: see bindings/native/objects/traversal.h.
--- Both are nil where that cannot be done.
local traverser, arguments = native.traverser()

--- Up to this size, searching a table costs less than asking whether the search is needed.
local MOST_SEARCHED = 512

-- Nothing here loops on the usual path: a loop that seldom repeats makes the JIT give up on its
-- caller.

--- A table with one key has an order, whatever the key.
local function only_key(t)
  local key = raw_next(t)
  if raw_next(t, key) == nil then return key end
  error(
    "a table with a table or a function as a key has no repeatable order; keep a list of its keys",
    0
  )
end

--- The table's keys in order, and their number. Raises if they have no order.
---@param t table
---@return any[], integer
function order.keys(t)
  local keys, count = sorted_keys(t)
  if keys then return keys, count end
  return { only_key(t) }, 1
end

-- A walk is a list: the table at 0, the position of the latest key at 1, and the keys from 2.

local function general_walk(t)
  local keys, count = order.keys(t)
  return table.move(keys, 1, count, 2, { [0] = t, 1 })
end

local function new_walk(t)
  if not traverser then return (general_walk(t)) end
  arguments[1] = t
  local walk = new_table(count_keys(traverser) + 2, 0)
  arguments[2] = walk
  if not list_keys(traverser) then return (general_walk(t)) end
  walk[0], walk[1] = t, 1
  return walk
end

-- The iterators take `...` because the JIT then compiles them only as part of a caller. Compiled
-- alone, an iterator takes the repeats of its caller's loop from the interpreter, which then never
-- compiles that loop.
-- luacheck: ignore 212/%.%.%.

local function step(walk, ...)
  local at = walk[1] + 1
  local key = walk[at]
  if key == nil then return nil end
  walk[1] = at
  local value = rawget(walk[0], key)
  if value == nil then return step(walk) end
  return key, value
end

--- The iterator that `pairs` returns with a walk.
order.step = step

--- The keys of each iterator from `iterator_over`. A process that waits in its loop saves those.
---@type table<function, string[]>
order.iterator_keys = setmetatable({}, { __mode = "k" })

--- An iterator for any table with just these keys. It needs no walk.
---@param keys string[] in order
---@return fun(t: table, key?: string): string?, any
function order.iterator_over(keys)
  local first, after = keys[1] or false, {}
  for i, key in ipairs(keys) do
    after[key] = keys[i + 1] or false
  end
  local function iterate(t, key, ...)
    if key == nil then
      key = first
    else
      key = after[key]
    end
    if not key then return nil end
    local value = rawget(t, key)
    if value == nil then return iterate(t, key) end
    return key, value
  end
  order.iterator_keys[iterate] = keys
  return iterate
end

--- By the number of a set of strings, its iterator. That keeps the strings alive, as their number
--- requires.
local iterators = setmetatable({ [0] = false }, {
  __index = function(known, number)
    known[number] = order.iterator_over((order.keys(arguments[1])))
    return known[number]
  end,
})

---@param t table
---@return function, any, any
function order.pairs(t)
  if type(t) ~= "table" then return raw_pairs(t) end
  if traverser then
    arguments[1] = t
    local iterate = iterators[find_key_set(traverser)]
    if iterate then return iterate, t, nil end
  end
  return step, new_walk(t), nil
end

--- A walk that has reached `key`, which may have left the table.
local function resume(t, key)
  local present = t
  if rawget(t, key) == nil then
    present = { [key] = true }
    for other in raw_next, t do
      present[other] = true
    end
  end
  local walk, at = new_walk(present), 2
  while not rawequal(walk[at], key) do
    at = at + 1
  end
  walk[0], walk[1] = t, at
  return walk
end

--- The first key; nil if the table is empty, or if its keys have no order.
local function first_key(t)
  if not traverser then return (least_key(t)) end
  local list = new_table(2, 0)
  arguments[1], arguments[2] = t, list
  if C.mw_lua_list_least_key(traverser) then return list[2] end
  if C.mw_lua_count_keys(traverser) > 0 then return (least_key(t)) end
end

local function is_empty(t)
  if not traverser then return raw_next(t) == nil end
  arguments[1] = t
  return not C.mw_lua_has_true_key(traverser) and count_keys(traverser) == 0
end

--- Whether the caller of `next` needs to know only that the table has a key, and one that is true.
local function needs_no_key(t)
  if not require("moonwarp.worker.call_site").is_test(2) then return false end
  if traverser then return C.mw_lua_has_true_key(traverser) end
  for key in raw_next, t do
    if type(key) ~= "boolean" then return true end
  end
  return false
end
jit.off(needs_no_key)

--- Makes a `next` that takes linear time for a first key, unless that is only tested, and then
--- sorts once for a whole traversal.
---@param step_number fun(): number no traversal is kept from one step to the next
---@return fun(t: table, key?: any, ...): any, any
function order.make_next(step_number)
  local walks, walked_at = {}, nil
  return function(t, key, ...)
    if type(t) ~= "table" then return raw_next(t) end
    if key == nil then
      if is_empty(t) then return nil end
      if walks[t] then walks[t] = nil end
      local large = not traverser or C.mw_lua_count_slots(traverser) > MOST_SEARCHED
      if large and needs_no_key(t) then return true end
      local least = first_key(t)
      if least == nil then
        if needs_no_key(t) then return true end
        least = only_key(t)
      end
      return least, rawget(t, least)
    end
    if walked_at ~= step_number() then
      walks, walked_at = {}, step_number()
    end
    local walk = walks[t]
    if not walk or walk[walk[1]] ~= key then
      walk = resume(t, key)
      walks[t] = walk
    end
    return step(walk)
  end
end

return order
