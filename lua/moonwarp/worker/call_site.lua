--- Tells what a caller does with a result, from its bytecode. Above all, whether a call of `next`
--- only tests if a table is empty: finding the least key takes a search of the whole table, which
--- such a test does not need. In doubt the answer is no, which is slower and never wrong.
local util = require "jit.util"
local has_names, vmdef = pcall(require, "jit.vmdef")

local band, rshift = bit.band, bit.rshift

local call_site = {}

jit.off(true, true)

--- How an instruction uses an operand.
local WRITES, BASE, READS, JUMPS = 1, 2, 3, 13

local function decode(f, pc)
  local word, modes = util.funcbc(f, pc)
  local at, mode_b = band(word, 0xff) * 6, band(rshift(modes, 3), 15)
  return {
    op = vmdef.bcnames:sub(at + 1, at + 6):match "%w+",
    a = band(rshift(word, 8), 0xff),
    b = rshift(word, 24),
    d = mode_b == 0 and rshift(word, 16) or band(rshift(word, 16), 0xff),
    mode_a = band(modes, 7),
    mode_b = mode_b,
    mode_d = band(rshift(modes, 7), 15),
  }
end

--- What the instruction does to the value in a slot: "uses" it other than to test it, "ends" its
--- life, or nil.
local function effect(i, slot)
  local op = i.op
  if op == "IST" or op == "ISF" or (op == "ISEQP" or op == "ISNEP") and i.d == 0 then return nil end
  if op == "ISNEXT" or op == "KNIL" then return nil end
  if op == "FORI" or op == "FORL" then return slot <= i.a + 3 and "uses" or nil end
  if op == "ITERC" or op == "ITERN" then return slot >= i.a and "ends" or "uses" end
  if op == "CALL" or op == "CALLT" then return slot > i.a + i.d and "ends" or "uses" end
  if op == "RET" or op == "RET0" or op == "RET1" then
    return slot >= i.a and slot <= i.a + i.d - 2 and "uses" or "ends"
  end
  local read = i.mode_a == BASE
    or i.mode_a == READS and i.a == slot
    or i.mode_b == READS and i.b == slot
    or i.mode_d == READS and i.d == slot and op ~= "NOT"
    or op == "CAT" and i.b <= slot and slot <= i.d
    or op == "FNEW" and i.a ~= slot -- which may capture it
  if read then return "uses" end
  return i.mode_a == WRITES and i.a == slot and not op:find "^IS" and "ends" or nil
end

local ALWAYS_JUMPS = { JMP = true, UCLO = true, ISNEXT = true }

--- Whether no path from `pc` uses the value.
local function is_unused(f, pc, slot, seen)
  while not seen[pc] do
    seen[pc] = true
    local i = decode(f, pc)
    local outcome = effect(i, slot)
    if outcome then return outcome == "ends" end
    local other = i.mode_d == JUMPS and pc + 1 + i.d - 0x8000 or i.op:find "^IS" and pc + 2
    if other and not is_unused(f, other, slot, seen) then return false end
    pc = ALWAYS_JUMPS[i.op] and other or pc + 1
  end
  return true
end

local function last_write(f, pc, slot)
  for earlier = pc - 1, 1, -1 do
    local i = decode(f, earlier)
    if i.mode_a == WRITES and i.a == slot then return i end
  end
end

--- Whether the function that the instruction at `pc` calls could have the name that the running one
--- has. Names are found as LuaJIT finds them, from the last instruction to write the slot.
local function may_be_called(f, pc, slot, callee)
  local i = callee.namewhat == "global" and last_write(f, pc, slot)
  return not i or i.op == "MOV" or i.op == "GGET" and util.funck(f, -i.d - 1) == callee.name
end

--- A frame tells only its line, so every call on the line that may be the running one must pass.
local function has_only_tests(f, line, callee)
  f = assert(loadstring(string.dump(f))) -- without the JIT's patches, which vary from run to run
  for pc = 1, util.funcinfo(f).bytecodes - 1 do
    local i = util.funcinfo(f, pc).currentline == line and decode(f, pc)
    if i and (i.op == "ITERC" or i.op == "ITERN") then return false end
    if i and (i.op == "CALL" or i.op == "CALLM") and may_be_called(f, pc, i.a, callee) then
      local results = i.b - 1
      if results < 0 or results > 1 then return false end
      if results == 1 and not is_unused(f, pc + 1, i.a, {}) then return false end
    end
  end
  return true
end

--- A process runs a twin of each function, which has the original's lines and names.
local function original_of(f)
  for i = 1, debug.getinfo(f, "u").nups do
    local name, value = debug.getupvalue(f, i)
    if name == "(self)" then return value end
  end
  return f
end

--- By function, and then by line and name.
local answers = setmetatable({}, { __mode = "k" })

--- Whether the result of the function at this level of the caller's stack is only tested.
---@param level integer
---@return boolean
function call_site.is_test(level)
  local callee, caller = debug.getinfo(level + 1, "n"), debug.getinfo(level + 2, "fl")
  if not (has_names and caller and caller.currentline > 0) or callee.namewhat == "metamethod" then
    return false
  end
  local known = answers[caller.func] or {}
  local key = caller.currentline .. callee.namewhat .. (callee.name or "")
  if known[key] == nil then
    answers[caller.func], known[key] =
      known, has_only_tests(original_of(caller.func), caller.currentline, callee)
  end
  return known[key]
end

--- Whether a function takes a result from a method of this name, on this line.
---@param f function
---@param line integer
---@param name string
---@return boolean
function call_site.uses_method(f, line, name)
  for pc = 1, has_names and util.funcinfo(f).bytecodes - 1 or 0 do
    local i = util.funcinfo(f, pc).currentline == line and decode(f, pc)
    local fetch = i and (i.op == "CALL" or i.op == "CALLM") and i.b ~= 1 and last_write(f, pc, i.a)
    if fetch and fetch.op == "TGETS" and util.funck(f, -fetch.d - 1) == name then return true end
  end
  return false
end

return call_site
