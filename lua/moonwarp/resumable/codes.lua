--- Knows the code of every function, and makes closures of it. A closure that is made here runs a
--- copy of the original bytecode, and shares its upvalues with others through `upvaluejoin`.
local bytecode = require "moonwarp.resumable.bytecode"
local util = require "jit.util"

local next = require("moonwarp.util.standard").next

local codes = {}

---@type table<any, mw.Code> by prototype, a copy's too
local known = {}

local function bind(proto, code)
  known[proto] = known[proto] or code
  for index, child in next, code.child_at do
    bind(util.funck(proto, -index - 1), child)
  end
end

--- The latest closure to be made, which is often the next to be called. Asking LuaJIT is slow.
local latest, latest_proto

--- As `bytecode.proto`.
---@param f function
---@return any
function codes.proto(f) return rawequal(f, latest) and latest_proto or bytecode.proto(f) end

--- The code of a Lua function.
---@param f function
---@return mw.Code
function codes.of(f)
  local proto = bytecode.proto(f)
  if not known[proto] then bind(proto, bytecode.read(f)) end
  return known[proto]
end

--- The prototype of which a function's is a copy, or else its own; nil for a function in C.
---@param f function
---@return any
function codes.original(f)
  local proto = bytecode.proto(f)
  return known[proto] and known[proto].proto or proto
end

--- A new closure whose upvalues are its own, and nil.
---
--- The JIT tells upvalues apart by the code that made them, and takes that to be the same for all
--- closures of a prototype. So each `lineage`, a way of coming by upvalues, has its own copy.
---@param code mw.Code
---@param globals table
---@param lineage table at first empty
---@return function
function codes.instantiate(code, globals, lineage)
  local copy = lineage[code]
  if not copy then
    local create = bytecode.factory(code)
    copy = { create = create, proto = bytecode.proto(create()) }
    lineage[code] = copy
    bind(copy.proto, code)
  end
  latest, latest_proto = setfenv(copy.create(), globals), copy.proto
  return latest
end

--- A variable that closures can share, as their upvalue. `cell()` reads it, and `cell(true, value)`
--- writes it.
---@param value any
---@return function
function codes.cell(value)
  return function(writes, new)
    if writes then value = new end
    return value
  end
end

return codes
