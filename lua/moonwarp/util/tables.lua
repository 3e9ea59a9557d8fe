-- Small operations on tables.

local next = require("moonwarp.util.standard").next

local tables = {}

--- A shallow copy of the arguments, the later ones winning. Nil arguments are skipped.
---@param ... table?
---@return table
function tables.merge(...)
  local merged = {}
  for i = 1, select("#", ...) do
    for key, value in next, select(i, ...) or {} do
      merged[key] = value
    end
  end
  return merged
end

--- The keys of a table whose keys are all strings, or all numbers, in order.
---@generic K
---@param map table<K, any>
---@return K[]
function tables.sorted_keys(map)
  local keys = {}
  for key in next, map do
    keys[#keys + 1] = key
  end
  table.sort(keys)
  return keys
end

--- Whether a value is a table with keys 1 to n and no others. An empty table is one.
---@param value any
---@return boolean
function tables.is_list(value)
  if type(value) ~= "table" then return false end
  local count = 0
  for _ in next, value do
    count = count + 1
    if value[count] == nil then return false end
  end
  return true
end

--- What `transform` returns for each item, leaving out nil.
---@generic T
---@param list T[]
---@param transform fun(item: T, index: integer): any
---@return table list untyped, since LuaCATS cannot take the nil out of a generic type
function tables.map(list, transform)
  local mapped = {}
  for i, item in ipairs(list) do
    mapped[#mapped + 1] = transform(item, i)
  end
  return mapped
end

--- The items that share a key, as lists in order of first appearance.
---@generic T
---@param list T[]
---@param key_of fun(item: T): any
---@return T[][]
function tables.group(list, key_of)
  local groups, by_key = {}, {}
  for _, item in ipairs(list) do
    local key = key_of(item)
    if not by_key[key] then
      by_key[key] = {}
      groups[#groups + 1] = by_key[key]
    end
    table.insert(by_key[key], item)
  end
  return groups
end

return tables
