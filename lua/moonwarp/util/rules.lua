-- Checks a table of named fields against rules, and raises a usage error that says what is wanted.

local errors = require "moonwarp.util.errors"
local number = require "moonwarp.util.number"
local tables = require "moonwarp.util.tables"

local next = require("moonwarp.util.standard").next

local rules = {}

---@class mw.Rule
---@field wanted string
---@field accepts fun(value: any): any

---@param wanted string
---@param accepts fun(value: any): any
---@return mw.Rule
function rules.new(wanted, accepts) return { wanted = wanted, accepts = accepts } end

---@param least integer
---@return mw.Rule
function rules.whole_from(least)
  return rules.new(
    "a whole number from " .. least,
    function(value) return number.is_finite(value) and value % 1 == 0 and value >= least end
  )
end

---@param ... string
---@return mw.Rule
function rules.one_of(...)
  local allowed = {}
  for _, choice in ipairs { ... } do
    allowed[choice] = true
  end
  local wanted = 'one of "' .. table.concat({ ... }, '", "') .. '"'
  return rules.new(wanted, function(value) return allowed[value] end)
end

--- A list with at least one item.
---@param wanted string
---@param item? mw.Rule
---@return mw.Rule
function rules.list(wanted, item)
  return rules.new(wanted, function(value)
    if not tables.is_list(value) then return false end
    for _, each in ipairs(value) do
      if item and not item.accepts(each) then return false end
    end
    return #value > 0
  end)
end

rules.BOOLEAN = rules.new("true or false", function(value) return type(value) == "boolean" end)
rules.TEXT = rules.new("a string", function(value) return type(value) == "string" end)
rules.FINITE = rules.new("a finite number", number.is_finite)
rules.NAMED = rules.new("a table of names and values", function(value)
  if type(value) ~= "table" then return false end
  for key in next, value do
    if type(key) ~= "string" then return false end
  end
  return true
end)

---@param where string
---@param values any
---@param allowed table<string, mw.Rule>
function rules.check(where, values, allowed)
  if not rules.NAMED.accepts(values) then
    errors.usage("%s must be %s", where, rules.NAMED.wanted)
  end
  for _, key in ipairs(tables.sorted_keys(values)) do
    local rule = allowed[key]
    if not rule then
      errors.usage("%s has no field '%s'%s", where, key, errors.suggest(key, allowed))
    end
    if not rule.accepts(values[key]) then
      errors.usage("%s: %s must be %s", where, key, rule.wanted)
    end
  end
end

return rules
