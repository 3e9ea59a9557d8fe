-- Compares what today's code gives with what a release gave, as kept in expected/GROUP.tsv.
--
-- A value is flattened into facts: a path, a tab and a scalar's exact text. Each released fact
-- must hold. Further fields may appear in a table, but a list keeps its length.
local assert = require "luassert"
local ffi = require "ffi"
local shell = require "tests.support.shell"

local released = {}

local function number_text(x)
  if x ~= x then return "nan" end
  local short = ("%.15g"):format(x)
  return tonumber(short) == x and short or ("%.17g"):format(x)
end

local function scalar_text(value)
  if type(value) == "number" then return number_text(value) end
  if type(value) == "boolean" then return tostring(value) end
  if type(value) ~= "string" then return type(value) end
  return '"' .. value:gsub("[%c\\]", function(c) return ("\\%03d"):format(c:byte()) end) .. '"'
end

local function flatten(value, path, facts)
  if type(value) ~= "table" then
    facts[path] = scalar_text(value)
    return facts
  end
  if value[1] ~= nil or next(value) == nil then
    facts[path .. "/#"] = tostring(table.maxn(value))
  end
  for key, field in pairs(value) do
    flatten(field, path .. "/" .. tostring(key), facts)
  end
  return facts
end

--- Stands for a text that is too long to keep.
function released.checksum(text)
  local sum = 0
  for i = 1, #text do
    sum = (sum * 257 + text:byte(i)) % 35184372088777
  end
  return ("%d bytes, checksum %.0f"):format(#text, sum)
end

-- The C library's functions, called directly so that no fault of Moonwarp's can change the result.
local function maths_checksum()
  local values = {}
  for _, name in ipairs { "exp", "log", "log1p", "sin", "cos", "pow" } do
    local arguments = name == "pow" and "double, double" or "double"
    ffi.cdef(('double compat_%s(%s) asm("%s");'):format(name, arguments, name))
    local f = ffi.C["compat_" .. name]
    for i = 1, 20000 do
      values[#values + 1] = name == "pow" and f(i / 997, 0.37) or f(i / 997)
    end
  end
  return released.checksum(ffi.string(ffi.new("double[?]", #values, values), 8 * #values))
end

local function read_facts(path, case)
  local facts = {}
  for key, text in (shell.read(path) or ""):gmatch "([^\t\n]+)\t([^\n]*)" do
    if key == case or key:sub(1, #case + 1) == case .. "/" then facts[key] = text end
  end
  return facts
end

local function append_facts(path, facts)
  local lines = {}
  for key, text in pairs(facts) do
    lines[#lines + 1] = key .. "\t" .. text .. "\n"
  end
  table.sort(lines)
  shell.write_to(path, (shell.read(path) or "") .. table.concat(lines))
end

-- The released facts that no longer hold. Recording adds a case, and never replaces one.
local function differences(group, case, value)
  local path = "tests/compat/expected/" .. group .. ".tsv"
  local expected, actual = read_facts(path, case), flatten(value, case, {})
  if not next(expected) then
    assert(os.getenv "MOONWARP_RECORD", ("%s has no case '%s'"):format(path, case))
    append_facts(path, actual)
  end
  local lines = {}
  for key, text in pairs(expected) do
    if actual[key] ~= text then
      lines[#lines + 1] = ("%s was %s, and is %s"):format(key, text, actual[key] or "missing")
    end
  end
  table.sort(lines)
  return lines
end

local function same_maths() return not differences("maths", "library", maths_checksum())[1] end

--- Fails unless the value has all that the release's had. A case that depends on the maths library
--- passes Busted's `pending` as `skip`, which is called instead if that library rounds differently.
function released.check(group, case, value, skip)
  local lines = differences(group, case, value)
  if lines[1] and skip and not same_maths() then
    skip "this C maths library rounds differently; see tests/compat/README.md"
  end
  local shown = table.concat(lines, "\n", 1, math.min(#lines, 12))
  assert(#lines == 0, ("%d released values differ:\n%s"):format(#lines, shown))
end

return released
