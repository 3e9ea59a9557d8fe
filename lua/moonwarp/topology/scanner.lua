-- Steps through the lines of a network's file, and gives their words as text or as numbers.

local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C
local arguments = require "moonwarp.topology.arguments"
local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"

---@class mw.Scanner
---@field content string
---@field state ffi.cdata* mw_scan
---@field words ffi.cdata* mw_word[]
---@field line integer the number of the present line
---@field count integer its words
---@field cells string[]? its words, if the reader has split it again
local Scanner = {}
Scanner.__index = Scanner

local SPACE = 32
local INFINITE = { inf = true, infinity = true }

--- `tonumber` also reads 0x1F and 0b11. Plain searches are compiled, as patterns are not.
---@param text string
---@return integer?
local function has_base(text)
  local lower = text:lower()
  return lower:find("0x", 1, true) or lower:find("0b", 1, true)
end

--- The number that a program wrote, or nil. NaN counts as no number.
---@param text string?
---@return number?
function Scanner.parse_number(text)
  local value = text and tonumber(text)
  ---@cast text -? if there is a value
  if value and value - value == 0 and not has_base(text) then return value end
  if value then return INFINITE[text:lower():match "%a+"] and value or nil end
  local digits, exponent = (text or ""):match "^([-+]?[%d.]+)[dD]([-+]?%d+)$" -- Fortran's
  return digits and tonumber(digits .. "e" .. exponent) or nil
end

local parse_number = Scanner.parse_number

---@param scanner mw.Scanner
---@param room integer for words
local function reserve(scanner, room)
  scanner.words = ffi.new("mw_word[?]", room)
  scanner.state.words, scanner.state.room = scanner.words, room
end

---@param content string decoded text
---@return mw.Scanner
function Scanner.new(content)
  local scanner =
    setmetatable({ content = content, line = 0, count = 0, state = ffi.new "mw_scan" }, Scanner)
  scanner.state.text = content
  reserve(scanner, 16)
  return scanner
end

--- Moves to the next line, or returns false at the end.
---@param separator? integer a byte; by default, words lie between blanks
---@return boolean
function Scanner:next_line(separator)
  local state = self.state
  if not C.mw_scan_line(state, separator or SPACE) then return false end
  if state.count > state.room then
    reserve(self, state.count)
    state.next, state.line = state.start, state.line - 1
    C.mw_scan_line(state, separator or SPACE)
  end
  self.line, self.count, self.cells = state.line, state.count, nil
  return true
end

--- Moves to the next line that has words, and does not start with the byte `comment`.
---@param comment integer
---@return boolean
function Scanner:next_record(comment)
  repeat
    if not self:next_line() then return false end
  until self.count > 0 and self:initial() ~= comment
  return true
end

--- Moves to the next token of GML, which becomes word 1.
---@return integer byte its first, as `mw_scan_token` gives it
function Scanner:next_token()
  local byte = C.mw_scan_token(self.state)
  self.line, self.count = self.state.line, self.state.count
  return byte
end

--- The first byte of the first word.
---@return integer?
function Scanner:initial()
  return self.count > 0 and self.content:byte(self.words[0].start + 1) or nil
end

---@return string
function Scanner:whole_line() return self.content:sub(self.state.start + 1, self.state.stop) end

--- Takes these as the line's words.
---@param cells string[]
function Scanner:replace(cells)
  self.cells, self.count = cells, #cells
end

---@param i integer
---@return string?
function Scanner:text(i)
  if i > self.count then return nil end
  if self.cells then return self.cells[i] end
  local word = self.words[i - 1]
  return self.content:sub(word.start + 1, word.start + word.size)
end

--- Appends word `i` and a zero byte to a buffer, without making a string.
---@param i integer
---@param buffer string.buffer
function Scanner:put(i, buffer)
  if self.cells then
    buffer:put(self.cells[i], "\0")
  else
    buffer:putcdata(self.state.text + self.words[i - 1].start, self.words[i - 1].size):put "\0"
  end
end

---@param i integer
---@return number?
function Scanner:number(i)
  if i <= self.count and not self.cells then
    local number = self.words[i - 1].number
    if number == number then return number end
  end
  return parse_number(self:text(i))
end

--- Rejects the present line for not being what `expected` describes.
---@param expected string
function Scanner:expected(expected, ...)
  reject(
    self.line,
    "expected %s, found %s",
    expected:format(...),
    fields.excerpt(self:whole_line())
  )
end

--- Word `i` as a whole number from 0.
---@param i integer
---@param what string
---@return integer
function Scanner:size(i, what)
  local size = self:number(i)
  if not arguments.is_whole(size, 0, 2 ^ 1023) then self:expected("%s", what) end
  return size --[[@as integer]]
end

--- Word `i` as a node of `count` that the file numbers from 1.
---@param i integer
---@param count integer
---@return integer node from 0
function Scanner:node(i, count)
  local id = self:number(i)
  if not arguments.is_whole(id, 1, count) then
    local found = self:text(i)
    if not found then self:expected "the two ends of an edge" end
    reject(self.line, "%s is not a node from 1 to %d", fields.excerpt(assert(found)), count)
  end
  return id - 1
end

return Scanner
