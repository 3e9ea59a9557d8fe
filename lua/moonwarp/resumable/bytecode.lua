--- Reads and writes what `string.dump` makes, in version 2 of LuaJIT's format.
---
--- A dump is a header and then the prototypes, each after those that are nested in it. A prototype
--- is a few sizes, its instructions, upvalues and constants, and last its lines and names.
local util = require "jit.util"

local band, byte, char, concat, floor = bit.band, string.byte, string.char, table.concat, math.floor

---@class mw.Instruction
---@field op string
---@field a integer
---@field b integer
---@field c integer
---@field d integer
---@field line integer

---@class mw.Variable a local, which is in scope from instruction `first` to before `last`
---@field name string
---@field first integer
---@field last integer

---@class mw.Code one prototype
---@field [integer] mw.Instruction
---@field proto any LuaJIT's object, which has the constants
---@field header string the dump's
---@field gap integer unused slots between a function and its arguments
---@field params integer
---@field slots integer
---@field is_vararg boolean
---@field first_line integer
---@field line_count integer
---@field upvalues { name: string, slot?: integer, outer?: integer }[] where the parent has each
---@field variables mw.Variable[]
---@field children mw.Code[] in the order of the source
---@field child_at table<integer, mw.Code> by constant
---@field parts table<string, string> its bytes
---@field lowered? mw.Lowered once moonwarp.resumable has been asked for it
---@field problem? string why it cannot be lowered

local bytecode = {}

jit.off(true, true)

local OPS = {}
for name in
  ([[ISLT ISGE ISLE ISGT ISEQV ISNEV ISEQS ISNES ISEQN ISNEN ISEQP ISNEP ISTC ISFC IST ISF ISTYPE
  ISNUM MOV NOT UNM LEN ADDVN SUBVN MULVN DIVVN MODVN ADDNV SUBNV MULNV DIVNV MODNV ADDVV SUBVV
  MULVV DIVVV MODVV POW CAT KSTR KCDATA KSHORT KNUM KPRI KNIL UGET USETV USETS USETN USETP UCLO FNEW
  TNEW TDUP GGET GSET TGETV TGETS TGETB TGETR TSETV TSETS TSETB TSETM TSETR CALLM CALL CALLMT CALLT
  ITERC ITERN VARG ISNEXT RETM RET RET0 RET1 FORI JFORI FORL IFORL JFORL ITERL IITERL JITERL LOOP
  ILOOP JLOOP JMP]]):gmatch "%u[%u%d]*"
do
  OPS[#OPS + 1], OPS[name] = name, #OPS
end

local HIDDEN = { "index", "limit", "step", "generator", "state", "control" }
local HAS_CHILD, IS_VARARG, TWO_SLOT_FRAMES, IN_SLOT = 1, 2, 8, 0x8000

local function varint(n)
  if n < 128 then return char(n) end
  return char(n % 128 + 128) .. varint(floor(n / 128))
end

local function fixed(n, width)
  return width == 0 and "" or char(n % 256) .. fixed(floor(n / 256), width - 1)
end

local function line_width(count) return count < 256 and 1 or count < 65536 and 2 or 4 end

local Reader = {}
Reader.__index = Reader

function Reader:fixed(width)
  local value = 0
  for i = width - 1, 0, -1 do
    value = value * 256 + byte(self.bytes, self.at + i)
  end
  self.at = self.at + width
  return value
end

function Reader:varint()
  local low = self:fixed(1)
  return low < 128 and low or low - 128 + 128 * self:varint()
end

function Reader:name()
  local name = self.bytes:match("^%Z*", self.at)
  self.at = self.at + #name + 1
  return name
end

function Reader:since(from) return self.bytes:sub(from, self.at - 1) end

function Reader:debug_info(code)
  for _, instruction in ipairs(code) do
    instruction.line = code.first_line + self:fixed(line_width(code.line_count))
  end
  for _, upvalue in ipairs(code.upvalues) do
    upvalue.name = self:name()
  end
  local first = 0
  while byte(self.bytes, self.at) ~= 0 do
    local is_hidden = HIDDEN[byte(self.bytes, self.at)]
    local name = is_hidden and "(for " .. HIDDEN[self:fixed(1)] .. ")" or self:name()
    first = first + self:varint()
    table.insert(code.variables, { name = name, first = first, last = first + self:varint() })
  end
end

function Reader:prototype(proto)
  local code = { proto = proto, upvalues = {}, variables = {}, children = {}, child_at = {} }
  local parts, from = {}, self.at
  for index = 0, util.funcinfo(proto).gcconsts - 1 do
    local constant = util.funck(proto, -index - 1)
    if type(constant) == "proto" then
      code.child_at[index] = self:prototype(constant)
      table.insert(code.children, code.child_at[index])
    end
  end
  parts.children, code.parts, code.header, code.gap = self:since(from), parts, self.header, self.gap
  local ending = self:varint() + self.at
  from = self.at
  code.is_vararg = band(self:fixed(1), IS_VARARG) ~= 0
  code.params, code.slots = self:fixed(1), self:fixed(1)
  local upvalues, _, _, count = self:fixed(1), self:varint(), self:varint(), self:varint()
  parts.sizes = self:since(from)
  local debug_size = self:varint()
  code.first_line = debug_size > 0 and self:varint() or 0
  code.line_count = debug_size > 0 and self:varint() or 0
  from = self.at
  for pc = 1, count do
    local op, a, c, b = byte(self.bytes, self.at, self.at + 3)
    code[pc] = { op = OPS[op + 1], a = a, b = b, c = c, d = b * 256 + c, line = 0 }
    self.at = self.at + 4
  end
  parts.instructions = self:since(from)
  for i = 1, upvalues do
    local place = self:fixed(2)
    code.upvalues[i] = place >= IN_SLOT and { slot = place % 256 } or { outer = place + 1 }
    code.upvalues[i].name = "(" .. i .. ")"
  end
  from, self.at = self.at, ending - debug_size
  parts.constants = self:since(from)
  if debug_size > 0 then self:debug_info(code) end
  self.at = ending
  return code
end

--- LuaJIT's prototype of a function, or nil for one in C.
---@param f function
---@return any
function bytecode.proto(f) return util.funcinfo(f).proto end

--- The code of a Lua function, with that of the functions in it.
---@param f function
---@return mw.Code
function bytecode.read(f)
  local reader = setmetatable({ bytes = string.dump(f), at = 5 }, Reader)
  local flags = reader:varint()
  if byte(reader.bytes, 4) ~= 2 or flags % 2 == 1 or flags >= 16 then
    error("processes cannot read the bytecode of " .. jit.version, 0)
  end
  reader.at = reader:varint() + reader.at
  reader.header, reader.gap = reader:since(1), band(flags, TWO_SLOT_FRAMES) ~= 0 and 1 or 0
  return reader:prototype(bytecode.proto(f))
end

local function sized(bytes) return varint(#bytes) .. bytes end

local function debug_bytes(code)
  local list = {}
  for pc, instruction in ipairs(code) do
    list[pc] = fixed(instruction.line - code.first_line, line_width(code.line_count))
  end
  for _, upvalue in ipairs(code.upvalues) do
    list[#list + 1] = upvalue.name .. "\0"
  end
  local previous = 0
  for _, variable in ipairs(code.variables) do
    local first = variable.first
    list[#list + 1] = variable.name
      .. "\0"
      .. varint(first - previous)
      .. varint(variable.last - first)
    previous = first
  end
  return concat(list) .. "\0"
end

--- A function that makes closures of this code, with the lines and names that `code` has now. The
--- upvalues whose indices are `shared` are the factory's own of those indices. The others are new
--- for each closure, and nil.
---@param code mw.Code
---@param shared? table<integer, any>
---@return fun(): function
function bytecode.factory(code, shared)
  local parts, count, places = code.parts, #code.upvalues, {}
  for i = 1, count do
    places[i] = fixed((shared and shared[i] and 0 or IN_SLOT) + i - 1, 2)
  end
  local names = debug_bytes(code)
  local inner = parts.sizes .. varint(#names) .. varint(code.first_line) .. varint(code.line_count)
  inner = inner .. parts.instructions .. concat(places) .. parts.constants .. names
  local function instruction(op, a, d) return char(OPS[op], a) .. fixed(d, 2) end
  local debug_size = 4 + count + 1 -- four lines, upvalues without names, and no locals
  local outer = char(HAS_CHILD, 0, count + 2, count, 1, 0, 4, debug_size)
    .. varint(code.first_line)
    .. varint(0)
    .. instruction("KNIL", 0, count + 1)
    .. instruction("FNEW", count, 0)
    .. instruction("UCLO", 0, 0x8000)
    .. instruction("RET1", count, 2)
    .. ("\0"):rep(2 * count + 1 + debug_size) -- the upvalues, the child as a constant, and those
  return assert(loadstring(code.header .. parts.children .. sized(inner) .. sized(outer) .. "\0"))
end

return bytecode
