--- Replaces the standard functions that LuaJIT evaluates differently compiled and interpreted.
--- Which of the two runs depends on the engine, so the difference would reach the results.
---
--- Adding 0 turns -0 into 0. Every test here is one that a trace passes always or never.
local builtins = {}

local select, type, pairs = select, type, require("moonwarp.worker.order").pairs
local min, max, ceil, sub, byte = math.min, math.max, math.ceil, string.sub, string.byte

local FEW = 8

local function interpreted(pick, ...) return pick(...) + 0 end
jit.off(interpreted)

-- The compiler may swap the operands of min and max, which decides between NaN and a number, and
-- between the two zeros. The interpreter takes the second.

local function least(...)
  local count, a, b = select("#", ...), ...
  if count < 2 then return min(...) + 0 end
  if count > FEW then return (interpreted(min, ...)) end
  if a ~= a or b ~= b then a = b end
  if count == 2 then return min(a, b) + 0 end
  return (least(min(a, b), select(3, ...)))
end

local function greatest(...)
  local count, a, b = select("#", ...), ...
  if count < 2 then return max(...) + 0 end
  if count > FEW then return (interpreted(max, ...)) end
  if a ~= a or b ~= b then a = b end
  if count == 2 then return max(a, b) + 0 end
  return (greatest(max(a, b), select(3, ...)))
end

--- The interpreter rounds some of (-1, 0) up to 0, and compiled code to -0.
local function round_up(x) return ceil(x) + 0 end

-- A trace that was recorded with an end beyond the string takes a negative end for another such.
-- The branch gives each its own trace. An end that overflows an int is negative too.

local function is_negative(at) return type(at) == "number" and not (at >= 0 and at < 2 ^ 31) end

local function substring(text, first, last)
  if is_negative(last) then return (sub(text, first, last)) end
  return (sub(text, first, last))
end

local function bytes(text, first, last)
  if is_negative(last) then return byte(text, first, last) end
  return byte(text, first, last)
end

local function foreach(t, visit)
  for key, value in pairs(t) do
    local result = visit(key, value)
    if result ~= nil then return result end
  end
end

-- luacheck: push globals math string table
function builtins.install()
  math.min, math.max, math.ceil = least, greatest, round_up
  string.sub, string.byte, table.foreach = substring, bytes, foreach
end
-- luacheck: pop

return builtins
