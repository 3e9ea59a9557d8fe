--- A first-in, first-out line. It is a plain table whose metatable is this module, so it can be
--- kept in an LP's state or sent in an event.

---@class mw.Fifo
---@field private first integer the key of the oldest value
---@field private last integer the key of the newest
local Fifo = {}
Fifo.__index = Fifo

-- The JIT compiles a constant key for the place that it has in one table, and these two move about
-- among the values. Being assigned apart from their declaration, they do not count as constants.
local FIRST, LAST
FIRST, LAST = "first", "last"

local function check(self, method)
  if getmetatable(self) ~= Fifo then error(("use fifo:%s(...), with a colon"):format(method), 3) end
end

--- An empty first-in, first-out line, to keep in an LP's state.
---@return mw.Fifo
function Fifo.new(...)
  if select("#", ...) > 0 then error("mw.fifo takes no arguments; push the values", 2) end
  return setmetatable({ first = 1, last = 0 }, Fifo)
end

--- Adds a value at the back.
---@param value any not nil
function Fifo:push(value)
  check(self, "push")
  if value == nil then error("fifo:push needs a value, not nil", 2) end
  local last = self[LAST] + 1
  self[LAST] = last
  self[last] = value
end

--- Removes and returns the value at the front, or nil if there is none.
---@return any
function Fifo:pop()
  check(self, "pop")
  local first = self[FIRST]
  local value = self[first]
  self[first] = nil
  if first < self[LAST] then
    self[FIRST] = first + 1
  else
    -- Starting again keeps the values in the table's array part.
    self[FIRST], self[LAST] = 1, 0
  end
  return value
end

--- The value at a place in the line, by default the front; nil if there is none.
---@param place? integer
---@return any
function Fifo:peek(place)
  check(self, "peek")
  return self[self[FIRST] + (place or 1) - 1]
end

---@return integer
function Fifo:size()
  check(self, "size")
  return self[LAST] - self[FIRST] + 1
end

return Fifo
