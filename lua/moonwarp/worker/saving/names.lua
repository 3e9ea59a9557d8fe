--- Names the constants for a snapshot, and gives a later worker's constants the snapshot's numbers.
---
--- A name is the way by which setup's walk first came to the constant: its type, the number of its
--- parent (0 for a root) and one step. docs/formats.md lists the steps. Since the constants move
--- and the stored bytes do not, a pending payload enters the digest as it would have.
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"

local numbers, constants = runtime.constant_numbers, runtime.constants
local abs = math.abs

local names = {}

jit.off(true, true)

local NAMELESS = "-"

local function step_to(value)
  local parent, key = runtime.origins.parents[value], runtime.origins.keys[value]
  if key == nil then return "m" end
  if type(parent) == "function" then return "^" .. key end
  if type(key) == "string" then return "." .. key end
  if type(key) == "number" then return ("#%.17g"):format(key) end
  return type(key) == "boolean" and "?" .. tostring(key) or "@" .. abs(numbers[key])
end

--- By number.
---@return string[]
function names.list()
  local list = {}
  for number, value in ipairs(constants) do
    local parent, kind = runtime.origins.parents[value], type(value):sub(1, 1)
    if abs(numbers[value]) ~= number then
      list[number] = ("%s%d="):format(kind, abs(numbers[value]))
    elseif parent == nil then
      list[number] = NAMELESS
    else
      list[number] = kind .. (parent and abs(numbers[parent]) or 0) .. step_to(value)
    end
  end
  return list
end

local function upvalue(f, wanted)
  for i = 1, user_code.user_upvalues(f) do
    local name, value = debug.getupvalue(f, i)
    if name == wanted then return value end
  end
end

--- Where a step leads now, though the walk may have come there by another way.
local function follow(parent, step, resolve)
  local how, text = step:sub(1, 1), step:sub(2)
  if how == "=" then return parent end
  if type(parent) == "function" then return how == "^" and upvalue(parent, text) end
  if type(parent) ~= "table" then return nil end
  if how == "m" then return debug.getmetatable(parent) end
  if how == "?" then return rawget(parent, text == "true") end
  if how == "." then return rawget(parent, text) end
  return rawget(parent, how == "#" and tonumber(text) or how == "@" and resolve(tonumber(text)))
end

--- The walk's own record comes first, since Moonwarp replaces some of its functions after it.
local function recorded_steps()
  local steps = {}
  for _, value in ipairs(constants) do
    local parent = runtime.origins.parents[value]
    local step = parent and step_to(value)
    if step and not step:find "^@" then
      steps[parent] = steps[parent] or {}
      steps[parent][step] = value
    end
  end
  return steps
end

--- By stored number, the constant that has that name here, or false.
local function match(stored)
  local found, steps = { constants[1] }, recorded_steps()
  local function resolve(number)
    if found[number] ~= nil or not stored[number] then return found[number] end
    found[number] = false
    local kind, from, step = stored[number]:match "^(%a)(%d+)(.+)$"
    local parent = from and resolve(tonumber(from))
    local value = from == "0" and runtime.origins.roots[step:sub(2)]
      or parent and (steps[parent] and steps[parent][step] or follow(parent, step, resolve))
    found[number] = numbers[value] and type(value):sub(1, 1) == kind and value or false
    return found[number]
  end
  for number in ipairs(stored) do
    resolve(number)
  end
  return found
end

local function is_same_list(a, b)
  for i, name in ipairs(a) do
    if b[i] ~= name then return false end
  end
  return #a == #b
end

--- Call between setup and init. Returns the stored numbers for which there is nothing here.
---@param stored string[]
---@return table<integer, true>
function names.adopt(stored)
  if is_same_list(stored, names.list()) then return {} end
  local found, own, signs, gone = match(stored), {}, {}, {}
  for number, value in ipairs(constants) do
    own[number], signs[value] = value, numbers[value] / number
    constants[number], numbers[value] = nil, nil
  end
  local function append(value)
    constants[#constants + 1] = value
    numbers[value] = numbers[value] or #constants * (signs[value] or -1)
  end
  for number, value in ipairs(found) do
    gone[number] = not value or nil
    append(value or {})
  end
  for number, name in ipairs(stored) do
    -- After a reload a constant has two places, and its number is not the one that only points.
    local value = found[number]
    if value and stored[abs(numbers[value])]:find "^%a%d+=$" and not name:find "^%a%d+=$" then
      numbers[value] = number * signs[value]
    end
  end
  for _, value in ipairs(own) do
    if not numbers[value] then append(value) end
  end
  runtime.codec.index_constants()
  return gone
end

--- A constant as the model's author would know it, such as "group 1, on, arrive, Job".
---@param stored string[]
---@param number integer
---@return string
function names.describe(stored, number)
  local words = {}
  while stored[number] and #words < 8 do
    local from, how, text = stored[number]:match "^%a(%d+)(.)(.*)$"
    table.insert(words, 1, how == "m" and "its metatable" or text or "?")
    number = tonumber(from) --[[@as integer]]
  end
  return table.concat(words, ", ")
end

--- Calls `visit(number, refilled)` for each constant in the bytes of a state or a payload. They
--- are a flat row of tagged values: see bindings/native/codec/format.h.
---@param bytes string
---@param visit fun(number: integer, refilled: boolean)
function names.each_in(bytes, visit)
  local INTEGER, DOUBLE, STRING, TABLE, SEEN, CONSTANT, REFILLED = 4, 5, 6, 7, 8, 9, 10
  local at = 1
  local function varint()
    local value, scale = 0, 1
    repeat
      local byte = bytes:byte(at) or 0
      value, scale, at = value + byte % 128 * scale, scale * 128, at + 1
    until byte < 128
    return value
  end
  varint()
  while at <= #bytes do
    local tag = bytes:byte(at)
    at = at + (tag == DOUBLE and 9 or tag == TABLE and 3 or 1)
    if tag == CONSTANT or tag == REFILLED then
      visit(varint(), tag == REFILLED)
    elseif tag == INTEGER or tag == SEEN or tag == STRING then
      local value = varint()
      if tag == STRING then at = at + value end
    end
  end
end
jit.on(names.each_in, true)

return names
