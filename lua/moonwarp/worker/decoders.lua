--- Compiles a decoder for each shape of payload that recurs: a function that builds the values from
--- the codec's slots, with table constructors, so that receiving them stays in compiled code. See
--- bindings/native/codec/shapes.h.
local ffi = require "ffi"
local new_table = require "table.new"

local C = require("moonwarp_bindings.kernel").C
local next, type, getmetatable = require("moonwarp.worker.runtime").next, type, debug.getmetatable
local concat, insert = table.concat, table.insert

local decoders = {}

jit.off(true, true)

--- By kind.
local SLOTS = {
  "slots.numbers[#]",
  "text(slots.texts[#], slots.numbers[#])",
  "slots.numbers[#] ~= 0",
  "words[slots.words[#]]",
}

local MOST_WORDS = 2048

local SOURCE = [[
local slots, text, words, constants, new_table, setmetatable = ...
return function()
%s
%s
return %s
end]]

--- The source of a decoder for a template's values. A table is built after those that it holds. A
--- reference that closes a cycle is stored later, and metatables are set last, so that no store
--- meets a metamethod.
local function generate(numbers, count, ...)
  local lines, later, tables, names, built = {}, {}, {}, {}, {}
  local build

  --- Nil for a table that is still being built.
  local function expression(value)
    if type(value) == "number" then
      return (SLOTS[value % #SLOTS + 1]:gsub("#", math.floor(value / #SLOTS)))
    end
    if value == nil then return "nil" end
    if numbers[value] then return ("constants[%d]"):format(math.abs(numbers[value])) end
    if not names[value] then build(value) end
    return built[value] and names[value]
  end

  function build(t)
    local name, items, fields, stores = "t" .. #tables + 1, {}, {}, {}
    tables[#tables + 1], names[t] = t, name
    for key, value in next, t do
      local place = (type(key) == "number" and "[%d] = " or "[%q] = "):format(key)
      local source = expression(value)
      if not source then insert(later, name .. place .. names[value]) end
      source = source or "false"
      insert(stores, name .. place .. source)
      if type(key) == "number" then
        items[key] = source
      else
        insert(fields, place .. source)
      end
    end
    -- The two parts get the sizes that the general decoder gives them, on which `#` may depend.
    if #items == 0 or #items > 1 and #fields == 0 then
      insert(lines, ("local %s = { %s }"):format(name, concat(items[1] and items or fields, ", ")))
    else
      insert(lines, ("local %s = new_table(%d, %d)"):format(name, #items, #fields))
      insert(lines, concat(stores, "\n"))
    end
    built[t] = true
  end

  local results = {}
  for i = 1, count do
    results[i] = expression((select(i, ...)))
  end
  for _, t in ipairs(tables) do
    local meta = getmetatable(t)
    if meta then insert(later, ("setmetatable(%s, %s)"):format(names[t], expression(meta))) end
  end
  return SOURCE:format(concat(lines, "\n"), concat(later, "\n"), concat(results, ", "))
end

--- The codec's numbered strings, each fetched when it is first needed.
local function list_words(codec)
  return setmetatable(new_table(MOST_WORDS, 0), {
    __index = function(words, number)
      words[number] = codec.word(number)
      return words[number]
    end,
  })
end

--- The decoder of one of a codec's shapes.
---@param codec table
---@param shape integer
---@param numbers table<any, integer> the codec's numbers of constants
---@param constants any[]
---@return fun(): ...
function decoders.compile(codec, shape, numbers, constants)
  local source = generate(numbers, codec.template(shape))
  local chunk = assert(loadstring(source, debug.getinfo(1, "S").source))
  codec.words = codec.words or list_words(codec)
  local slots = C.mw_lua_slots_of(codec.handle)
  return chunk(slots, ffi.string, codec.words, constants, new_table, setmetatable)
end

return decoders
