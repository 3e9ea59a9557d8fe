--- The functions that twins call as they run: for lists of values, numeric loops and closures.
local codes = require "moonwarp.resumable.codes"
local util = require "jit.util"

local select, type, unpack, upvaluejoin = select, type, unpack, debug.upvaluejoin

local support = { cell = codes.cell }

--- The set of twins that are waits themselves, and have no frame.
---@type table<function, true>
support.waits = {}

--- Returns the count of the values, the first, and all of them unless there is just one.
---@return integer, any, table?
function support.take(...)
  local count, first = select("#", ...), ...
  if count == 1 then return 1, first end
  return count, first, { ... }
end

--- The inverse of `take`. The JIT does not compile `unpack`.
---@param count integer
---@param first any
---@param all? table
function support.give(count, first, all)
  if count == 1 then return first end
  if count == 0 then return end
  ---@cast all -?
  if count == 2 then return first, all[2] end
  if count == 3 then return first, all[2], all[3] end
  return unpack(all, 1, count)
end

---@return table
function support.pack(...) return { n = select("#", ...), ... } end

--- Ends a table's constructor with what `take` returned, from the index `at`.
---@param list table
---@param at integer
---@param count integer
---@param first any
---@param all? table
function support.append(list, at, count, first, all)
  if count > 0 then list[at] = first end
  ---@cast all -? if the count is above 1
  for i = 2, count do
    list[at + i - 1] = all[i]
  end
end

local function bound(value, what)
  local number = type(value) == "string" and tonumber(value) or value
  if type(number) ~= "number" then error(("'for' %s must be a number"):format(what), 3) end
  return number
end

--- The three values of a numeric `for`, as numbers.
---@param first any
---@param limit any
---@param step any
---@return number, number, number
function support.bounds(first, limit, step)
  return bound(first, "initial value"), bound(limit, "limit"), (bound(step, "step"))
end

--- Whether a numeric `for` has ended.
---@param index number
---@param limit number
---@param step number
---@return boolean
function support.beyond(index, limit, step)
  local goes_on
  if step > 0 or step == 0 and 1 / step > 0 then
    goes_on = index <= limit
  else
    goes_on = index >= limit
  end
  return not goes_on
end

--- A constant of the FFI's, such as `1LL`.
---@param code mw.Code
---@param index integer
function support.constant(code, index) return (util.funck(code.proto, -index - 1)) end

--- A closure of `code`, made in `parent`. For each upvalue that is a local there, a cell follows.
---@param code mw.Code
---@param parent function
---@param lineage table see `codes.instantiate`
---@return function
function support.closure(code, parent, lineage, ...)
  local closure = codes.instantiate(code, getfenv(parent), lineage)
  for i, upvalue in ipairs(code.upvalues) do
    upvaluejoin(closure, i, select(i, ...) or parent, upvalue.outer or 1)
  end
  return closure
end

---@param place string
function support.lost(place) error(("this function has no wait '%s'"):format(place), 2) end

return support
