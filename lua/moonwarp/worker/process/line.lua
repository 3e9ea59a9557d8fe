--- A waiting line that any entry can leave. An entry is a process, or a list laid out like one.
---
--- Entries that come in order are chained through NEXT and PREVIOUS. One that overtakes goes into a
--- binary heap, which is the line's own list, and keeps its index there in PREVIOUS.
local F = require "moonwarp.worker.process.fields"

local VALUE, ORDER, NEXT, PREVIOUS = F.VALUE, F.ORDER, F.NEXT, F.PREVIOUS
local floor, type = math.floor, type

---@class mw.Line
---@field length integer
---@field head table|false
---@field tail table|false
---@field heaped integer

local lines = {}

---@return mw.Line
function lines.new() return { length = 0, head = false, tail = false, heaped = 0 } end

--- Adds an entry at the back.
---@param line mw.Line
---@param entry table
local function append(line, entry)
  local tail = line.tail
  entry[NEXT], entry[PREVIOUS] = false, tail
  if tail then
    tail[NEXT] = entry
  else
    line.head = entry
  end
  line.tail, line.length = entry, line.length + 1
end
lines.append = append

local function precedes(a, b)
  return a[VALUE] < b[VALUE] or a[VALUE] == b[VALUE] and a[ORDER] < b[ORDER]
end

--- Puts an entry in the heap, starting from a hole at `at`.
local function sift(line, entry, at)
  while at > 1 and precedes(entry, line[floor(at / 2)]) do
    local parent = line[floor(at / 2)]
    line[at], parent[PREVIOUS], at = parent, at, floor(at / 2)
  end
  while at * 2 <= line.heaped do
    local child = at * 2
    if child < line.heaped and precedes(line[child + 1], line[child]) then child = child + 1 end
    if not precedes(line[child], entry) then break end
    line[at], line[child][PREVIOUS], at = line[child], at, child
  end
  line[at], entry[PREVIOUS] = entry, at
end

--- Adds an entry by its VALUE, a priority. Its ORDER must be the highest so far.
---@param line mw.Line
---@param entry table
function lines.insert(line, entry)
  local tail = line.tail
  if not tail or tail[VALUE] <= entry[VALUE] then return append(line, entry) end
  line.heaped, line.length = line.heaped + 1, line.length + 1
  sift(line, entry, line.heaped)
end

---@param line mw.Line
---@return table|false
function lines.first(line)
  local head = line.head
  if line.heaped > 0 and (not head or precedes(line[1], head)) then return line[1] end
  return head
end

---@param line mw.Line
---@param entry table in that line
function lines.remove(line, entry)
  local after, before = entry[NEXT], entry[PREVIOUS]
  line.length = line.length - 1
  if type(before) == "number" then
    local last = line[line.heaped]
    line[line.heaped], line.heaped = nil, line.heaped - 1
    if last ~= entry then sift(line, last, before) end
  else
    if before then
      before[NEXT] = after
    else
      line.head = after
    end
    if after then
      after[PREVIOUS] = before
    else
      line.tail = before
    end
  end
  entry[NEXT], entry[PREVIOUS] = false, false
end

return lines
