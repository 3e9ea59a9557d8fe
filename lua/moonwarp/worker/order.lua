--- `pairs` and `next` in an order that is the same in every process and after every rollback:
--- numbers ascending, then strings bytewise, then false and true.
local raw_next, raw_pairs, type, sort, rawget = next, pairs, type, table.sort, rawget

local order = {}

local ranks = { number = 1, string = 2, boolean = 3 }
local SHORT = 12

local function rank(key)
  return ranks[type(key)]
    or error(
      ("a table with %s as a key has no repeatable order; keep a list of its keys"):format(
        require("moonwarp.errors").show(key)
      ),
      0
    )
end

local function before(a, b)
  local rank_a, rank_b = rank(a), rank(b)
  if rank_a ~= rank_b then return rank_a < rank_b end
  if rank_a == 3 then return b and not a end
  return a < b
end

--- Unlike table.sort, this is compiled.
local function insertion_sort(keys, count)
  for i = 2, count do
    local key, hole = keys[i], i
    while hole > 1 and before(key, keys[hole - 1]) do
      keys[hole], hole = keys[hole - 1], hole - 1
    end
    keys[hole] = key
  end
end

--- The table's keys in order, and their number. Raises for a key that has no order.
---@param t table
---@return any[], integer
function order.keys(t)
  local keys, count, sorted, alike = {}, 0, true, true
  for key in raw_next, t do
    if count > 0 then
      local last = keys[count]
      sorted = before(last, key) and sorted
      alike = alike and type(last) == type(key) and type(key) ~= "boolean"
    end
    count = count + 1
    keys[count] = key
  end
  if sorted then return keys, count end
  if count <= SHORT then
    insertion_sort(keys, count)
  else
    sort(keys, not alike and before or nil)
  end
  return keys, count
end

local function step(walk)
  local t, keys, at = walk[1], walk[2], walk[3]
  while true do
    at = at + 1
    local key = keys[at]
    if key == nil then return nil end
    local value = rawget(t, key)
    if value ~= nil then
      walk[3] = at
      return key, value
    end
  end
end

---@param t table
---@return function, any, any
function order.pairs(t)
  if type(t) ~= "table" then return raw_pairs(t) end
  return step, { t, (order.keys(t)), 0 }, nil
end

--- Makes a `next` that takes linear time for a first key, and then sorts once for a whole
--- traversal.
---@param moment fun(): number changes between two handlers, across which no traversal may be kept
---@return fun(t: table, key?: any): any, any
function order.make_next(moment)
  local walks, walked_at = {}, nil
  local function start_after(t, key)
    local keys, at = order.keys(t), 0
    while keys[at + 1] ~= nil and not before(key, keys[at + 1]) do
      at = at + 1
    end
    walks[t] = { t, keys, at }
    return walks[t]
  end
  return function(t, key)
    if key == nil then
      local least = raw_next(t)
      for other in raw_next, t do
        if other ~= least and before(other, least) then least = other end
      end
      walks[t] = nil
      if least == nil then return nil end
      return least, rawget(t, least)
    end
    if walked_at ~= moment() then
      walks, walked_at = {}, moment()
    end
    local walk = walks[t]
    if not walk or walk[2][walk[3]] ~= key then walk = start_after(t, key) end
    return step(walk)
  end
end

return order
