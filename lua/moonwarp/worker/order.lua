--- `pairs` and `next` in an order that is the same in every process and after every rollback:
--- numbers ascending, then strings bytewise, then false and true.
local native = require "moonwarp_bindings.native"

local raw_next, raw_pairs, type, rawget = next, pairs, type, rawget
local sorted_keys, least_key = native.sorted_keys, native.least_key

local order = {}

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

local function step(walk)
  local t, at = walk[1], walk[3] + 1
  local key = walk[2][at]
  if key == nil then return nil end
  walk[3] = at
  local value = rawget(t, key)
  if value == nil then return step(walk) end
  return key, value
end

---@param t table
---@return function, any, any
function order.pairs(t)
  if type(t) ~= "table" then return raw_pairs(t) end
  local keys = order.keys(t)
  return step, { t, keys, 0 }, nil
end

--- A walk that has reached `key`, which may have left the table.
local function resume(t, key)
  local present = { [key] = true }
  for other in raw_next, t do
    present[other] = true
  end
  local keys, at = order.keys(present), 1
  while keys[at] ~= key do
    at = at + 1
  end
  return { t, keys, at }
end

--- Makes a `next` that takes linear time for a first key, and then sorts once for a whole
--- traversal.
---@param step_number fun(): number no traversal is kept from one step to the next
---@return fun(t: table, key?: any): any, any
function order.make_next(step_number)
  local walks, walked_at = {}, nil
  return function(t, key)
    if key == nil then
      if raw_next(t) == nil then return nil end
      local least = least_key(t)
      if least == nil then least = only_key(t) end
      if walks[t] then walks[t] = nil end
      return least, rawget(t, least)
    end
    if walked_at ~= step_number() then
      walks, walked_at = {}, step_number()
    end
    local walk = walks[t]
    if not walk or walk[2][walk[3]] ~= key then
      walk = resume(t, key)
      walks[t] = walk
    end
    return step(walk)
  end
end

return order
