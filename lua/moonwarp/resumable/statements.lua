--- Turns each instruction into a step: a Lua statement that does the same, with the slots that it
--- reads and writes and where it may jump. Slot 3 is the variable `$r3`, and upvalue 1 is `$u1`.
---
--- An open list of values, as from `f()` or `...`, is `$n` values: the first in `$x` and, unless
--- there is just one, all of them in the table `$y`. The next instruction always takes it.
local util = require "jit.util"

local concat = table.concat

---@class mw.Step
---@field text? string
---@field reads integer[]
---@field writes integer[]
---@field before? string a statement that comes before all else
---@field unless? string a condition under which the step goes to `skip`, before `text`
---@field skip? integer
---@field jump? integer where it goes after `text`
---@field ends? boolean it returns
---@field call? { callee: string, arguments: string[], results?: string[] } open without `results`
---@field closes? integer the first slot whose variable ends here
---@field child? mw.Code of the closure that it makes

local statements = {}

jit.off(true, true)

local OPEN = "$give($n, $x, $y)"
local MOST_LISTED = 40

--- A constant as source.
---@param value string|number|boolean|nil
---@return string
function statements.literal(value)
  if type(value) == "string" then
    return '"'
      .. value:gsub("[^A-Za-z0-9_ ]", function(c) return ("\\%03d"):format(c:byte()) end)
      .. '"'
  end
  if type(value) ~= "number" then return tostring(value) end
  return "(" .. ("%.17g"):format(value):gsub("inf", "1e999"):gsub(",", ".") .. ")"
end
local literal = statements.literal

-- In a template, an operand follows a letter for its kind: a slot that is read (r) or written (w),
-- a string (s), a global (g), a number (n), a primitive (p), an integer (i) or an upvalue (u).
local PLAIN = {
  MOV = "wA = rD",
  NOT = "wA = not rD",
  UNM = "wA = -rD",
  LEN = "wA = #rD",
  POW = "wA = rB ^ rC",
  KSTR = "wA = sD",
  KCDATA = "wA = $support.constant($code, iD)",
  KNUM = "wA = nD",
  KPRI = "wA = pD",
  UGET = "wA = uD",
  USETV = "uA = rD",
  USETS = "uA = sD",
  USETN = "uA = nD",
  USETP = "uA = pD",
  GGET = "wA = gD",
  GSET = "gD = rA",
  TGETV = "wA = rB[rC]",
  TGETS = "wA = rB[sC]",
  TGETB = "wA = rB[iC]",
  TSETV = "rB[rC] = rA",
  TSETS = "rB[sC] = rA",
  TSETB = "rB[iC] = rA",
  LOOP = "",
}
for name, sign in pairs { ADD = "+", SUB = "-", MUL = "*", DIV = "/", MOD = "%" } do
  PLAIN[name .. "VN"] = "wA = rB " .. sign .. " nC"
  PLAIN[name .. "NV"] = "wA = nC " .. sign .. " rB"
  PLAIN[name .. "VV"] = "wA = rB " .. sign .. " rC"
end

-- The conditions under which a test skips the jump that follows it.
local TESTS = {
  ISLT = "not (rA < rD)",
  ISGE = "rA < rD",
  ISLE = "not (rA <= rD)",
  ISGT = "rA <= rD",
  IST = "not rD",
  ISF = "rD",
  ISTC = "not rD",
  ISFC = "rD",
}
for name, kind in pairs { V = "r", S = "s", N = "n", P = "p" } do
  TESTS["ISEQ" .. name], TESTS["ISNE" .. name] = "rA ~= " .. kind .. "D", "rA == " .. kind .. "D"
end

local function slots(list, first, count)
  local names = {}
  for i = 1, count do
    list[#list + 1], names[i] = first + i - 1, "$r" .. first + i - 1
  end
  return names
end

local function constant(code, index) return util.funck(code.proto, -index - 1) end

local function expand(template, step, instruction, code)
  local function operand(kind, field)
    local value = instruction[field:lower()]
    if kind == "r" then return slots(step.reads, value, 1)[1] end
    if kind == "w" then return slots(step.writes, value, 1)[1] end
    if kind == "s" then return literal(constant(code, value)) end
    if kind == "g" then return constant(code, value) end
    if kind == "n" then return literal(util.funck(code.proto, value)) end
    if kind == "p" then return value == 0 and "nil" or tostring(value == 2) end
    return kind == "u" and "$u" .. value + 1 or value
  end
  return (template:gsub("%f[%w]([rwsgnpiu])([A-D])%f[%W]", operand))
end

local special = {}

local function target(instruction, pc) return pc + 1 + instruction.d - 0x8000 end

function special.JMP(step, instruction, code, pc)
  local test = code[pc - 1]
  if test and (test.op == "ISTC" or test.op == "ISFC") then
    step.text = expand(PLAIN.MOV, step, test, code)
  end
  step.jump = target(instruction, pc)
end
special.ISNEXT = special.JMP

function special.UCLO(step, instruction, _, pc)
  step.closes, step.jump = instruction.a, target(instruction, pc)
end

function special.KSHORT(step, instruction, code)
  step.text = expand("wA = ", step, instruction, code)
    .. (instruction.d + 0x8000) % 0x10000 - 0x8000
end

function special.KNIL(step, instruction)
  step.text = concat(slots(step.writes, instruction.a, instruction.d - instruction.a + 1), ", ")
    .. " = nil"
end

function special.CAT(step, instruction, code)
  local operands = slots(step.reads, instruction.b, instruction.c - instruction.b + 1)
  step.text = expand("wA = ", step, instruction, code) .. concat(operands, " .. ")
end

function special.FNEW(step, instruction, code)
  step.child = code.child_at[instruction.d]
  local cells = { ("$code.child_at[%d], $self, $lineage"):format(instruction.d) }
  for i, upvalue in ipairs(step.child.upvalues) do
    cells[i + 1] = upvalue.slot and "$c" .. upvalue.slot or "false"
    if upvalue.slot ~= instruction.a then step.reads[#step.reads + 1] = upvalue.slot end
  end
  step.text = expand("wA = $support.closure(", step, instruction, code)
    .. concat(cells, ", ")
    .. ")"
end

local STORES = { TSETS = true, TSETB = true, TSETV = true }

--- The stores that follow a new table in its slot, as far as they may belong to its constructor.
local function stores_after(code, pc, slot)
  local stores, ending = {}, #code
  for _, variable in ipairs(code.variables) do
    if variable.first > pc then ending = math.min(ending, variable.first - 1) end
  end
  for at = pc + 1, ending do
    local instruction = code[at]
    if STORES[instruction.op] and instruction.b == slot then
      stores[#stores + 1] = instruction
    elseif instruction.op == "TSETM" and instruction.a == slot + 1 then
      return stores, instruction
    elseif instruction.a == slot and instruction.op:find "^T[ND]" then
      break
    end
  end
  return stores
end

--- Gives the table the room that the original has, on which its speed and `#` with holes depend.
local function new_table(step, instruction, code, pc)
  local template = instruction.op == "TDUP" and constant(code, instruction.d) or {}
  local stores, open = stores_after(code, pc, instruction.a)
  local length, fields, keys = math.max(instruction.d % 2048 - 1, 0), {}, {}
  if instruction.op == "TDUP" then length = #template end
  local is_list = true
  for _, store in ipairs(stores) do
    local name = store.op == "TSETS" and constant(code, store.c)
    is_list = is_list and store.op == "TSETB"
    if instruction.op == "TDUP" and name and template[name] == nil then
      keys[#keys + 1] = ("[%s] = $nil"):format(literal(name))
    elseif instruction.op == "TDUP" and store.op == "TSETB" and store.c <= length + #stores then
      length = math.max(length, store.c)
    end
  end
  for i = 1, length do
    fields[i] = template[i] == nil and "$nil" or literal(template[i])
  end
  local highest = 0
  for key, value in pairs(template) do
    if type(key) ~= "number" or not fields[key] then
      keys[#keys + 1], is_list = ("[%s] = %s"):format(literal(key), literal(value)), false
    else
      highest = math.max(highest, key)
    end
  end
  for _, store in ipairs(stores) do
    highest = math.max(highest, store.c == 0 and math.huge or store.c)
  end
  if open then open.listed = is_list and highest end
  fields[#fields + 1] = keys[1] and concat(keys, ", ")
  step.text = expand("wA = ", step, instruction, code) .. "{ " .. concat(fields, ", ") .. " }"
end
special.TNEW, special.TDUP = new_table, new_table

function special.TSETM(step, instruction, code)
  local list, first =
    slots(step.reads, instruction.a - 1, 1)[1], util.funck(code.proto, instruction.d) % 2 ^ 32
  if not instruction.listed or instruction.listed >= first or first > MOST_LISTED then
    step.text = ("$support.append(%s, %d, $n, $x, $y)"):format(list, first)
    return
  end
  local values = {}
  for i = 1, first - 1 do
    values[i] = ("%s[%d]"):format(list, i)
  end
  values[first] = OPEN
  step.text = ("%s = { %s }"):format(list, concat(values, ", "))
end

function special.VARG(step, instruction)
  if instruction.b == 0 then
    step.text = "$n, $x, $y = $rest.n, $rest[1], $rest"
    return
  end
  local copies = slots(step.writes, instruction.a, instruction.b - 1)
  for i, name in ipairs(copies) do
    copies[i] = ("%s = $rest[%d]"):format(name, i)
  end
  step.text = concat(copies, " ")
end

local function call(step, instruction, code)
  local op, base = instruction.op, instruction.a
  local is_open = op:find "M" ~= nil
  step.ends = op:find "T$" ~= nil
  local count = (step.ends and instruction.d or instruction.c) - (is_open and 0 or 1)
  local arguments = slots(step.reads, base + 1 + code.gap, count)
  arguments[#arguments + 1] = is_open and OPEN or nil
  step.call = { callee = slots(step.reads, base, 1)[1], arguments = arguments }
  if not step.ends and instruction.b > 0 then
    step.call.results = slots(step.writes, base, instruction.b - 1)
  end
end
special.CALL, special.CALLM, special.CALLT, special.CALLMT = call, call, call, call

function special.ITERC(step, instruction)
  local base = instruction.a
  step.call = {
    callee = slots(step.reads, base - 3, 1)[1],
    arguments = slots(step.reads, base - 2, 2),
    results = slots(step.writes, base, instruction.b - 1),
  }
end
special.ITERN = special.ITERC

function special.ITERL(step, instruction, code, pc)
  step.unless, step.skip = expand("$rawequal(rA, nil)", step, instruction, code), pc + 1
  step.text = ("$r%d = $r%d"):format(instruction.a - 1, instruction.a)
  step.jump = target(instruction, pc)
end

local function numeric_for(step, instruction)
  local names = slots(step.reads, instruction.a, 3)
  return names,
    concat(names, ", "),
    slots(step.writes, instruction.a + 3, 1)[1] .. " = " .. names[1]
end

function special.FORI(step, instruction, _, pc)
  local _, all, copy = numeric_for(step, instruction)
  step.before = ("%s = $support.bounds(%s)"):format(all, all)
  step.unless, step.skip, step.text = ("$beyond(%s)"):format(all), target(instruction, pc), copy
end

function special.FORL(step, instruction, _, pc)
  local names, all, copy = numeric_for(step, instruction)
  step.before = ("%s = %s + %s"):format(names[1], names[1], names[3])
  step.unless, step.skip, step.text = ("$beyond(%s)"):format(all), pc + 1, copy
  step.jump = target(instruction, pc)
end

local function give_back(step, instruction)
  local is_open = instruction.op == "RETM"
  local values = slots(step.reads, instruction.a, instruction.d - (is_open and 0 or 1))
  values[#values + 1] = is_open and OPEN or nil
  step.text, step.ends = ("do return %s end"):format(concat(values, ", ")), true
end
special.RET, special.RET0, special.RET1, special.RETM = give_back, give_back, give_back, give_back

--- The step of each instruction. Raises for one that Lua source cannot have made.
---@param code mw.Code
---@return mw.Step[]
function statements.of(code)
  local steps = {}
  for pc, instruction in ipairs(code) do
    local op, step = instruction.op, { reads = {}, writes = {} }
    if PLAIN[op] then
      step.text = expand(PLAIN[op], step, instruction, code)
    elseif TESTS[op] and code[pc + 1].op == "JMP" then
      step.unless, step.skip = expand(TESTS[op], step, instruction, code), pc + 2
    elseif special[op] then
      special[op](step, instruction, code, pc)
    else
      error("it has the instruction " .. tostring(op), 0)
    end
    steps[pc] = step
  end
  return steps
end

--- What the source calls the function of the call at `pc`.
---@param code mw.Code
---@param steps mw.Step[]
---@param pc integer
---@param local_name fun(slot: integer, pc: integer): string?
---@return string
function statements.callee_name(code, steps, pc, local_name)
  if code[pc].op:find "^ITER" then return "for" end
  for at = pc - 1, 1, -1 do
    local instruction = code[at]
    if steps[at].writes[1] == code[pc].a then
      local op, d = instruction.op, instruction.d
      local name = op == "TGETS" and constant(code, instruction.c)
        or op == "GGET" and constant(code, d)
        or op == "UGET" and code.upvalues[d + 1].name
        or op == "MOV" and local_name(d, at)
        or op == "TGETV" and code[at - 1].op == "KSTR" and constant(code, code[at - 1].d)
      return name and name:match "^[%w_]+$" or "?"
    end
  end
  return "?"
end

return statements
