--- A first-in, first-out line. It is a plain table whose metatable is this module, so it can be
--- kept in an LP's state or sent in an event.

---@class mw.Fifo
---@field private first integer the key of the oldest value
---@field private last integer the key of the newest
local Fifo = {}
Fifo.__index = Fifo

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
  self.last = self.last + 1
  self[self.last] = value
end

--- Removes and returns the value at the front, or nil if there is none.
---@return any
function Fifo:pop()
  check(self, "pop")
  local first = self.first
  local value = self[first]
  self[first] = nil
  if first < self.last then
    self.first = first + 1
  else
    -- Starting again keeps the values in the table's array part.
    self.first, self.last = 1, 0
  end
  return value
end

--- The value at a place in the line, by default the front; nil if there is none.
---@param place? integer
---@return any
function Fifo:peek(place)
  check(self, "peek")
  return self[self.first + (place or 1) - 1]
end

---@return integer
function Fifo:size()
  check(self, "size")
  return self.last - self.first + 1
end

return Fifo
