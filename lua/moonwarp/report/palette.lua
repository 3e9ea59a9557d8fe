--- Turns the frames of one map into a list of distinct values, and each cell's place in it. The
--- list is sorted, so it does not depend on which worker had which LP.
local arrays = require "moonwarp.protocol.arrays"
local ffi = require "ffi"
local number = require "moonwarp.util.number"
local tables = require "moonwarp.util.tables"
local utf8 = require "moonwarp.util.utf8"

---@class mw.Palette
---@field numbers number[] the finite ones, rising
---@field words string[] in order; the empty one stands for nothing
---@field codes ffi.cdata* by frame and then cell: an index from 0 of numbers and then words
---@field digits? integer to which the numbers were rounded, since there were too many
---@field lacks_words? boolean some became OTHER

local MOST_NUMBERS, MOST_WORDS, WORD_BYTES, OTHER = 6000, 200, 160, "(other)"

local floor, log10, abs, huge = math.floor, math.log10, math.abs, math.huge
local integers = ffi.typeof "int32_t[?]"

local POWERS = ffi.new "double[640]"
for i = 0, 639 do
  POWERS[i] = tonumber("1e" .. i - 320)
end

local function rounded(value, digits)
  local unit = POWERS[math.max(floor(log10(abs(value))) - digits + 321, 0)]
  return floor(value / unit + 0.5) * unit
end

--- Gives each distinct value a serial from 1 as it is first met.
local function serial_of(found, value)
  local serial = found.serials[value]
  if serial then return serial end
  found.room = found.room - (type(value) == "number" and 1 or 0)
  serial = #found.values + 1
  found.values[serial], found.serials[value] = value, serial
  return serial
end

local function serial_of_number(found, value)
  if not number.is_finite(value) then return serial_of(found, number.format(value)) end
  return serial_of(found, found.digits and value ~= 0 and rounded(value, found.digits) or value)
end

--- Writes the serials of one part's cells. False if there are too many numbers.
local function add_part(found, part, serials, first, count)
  local runs = arrays.open(part.runs)
  local texts = part.texts and arrays.open(part.texts)
  local numbers = part.numbers and arrays.open(part.numbers)
  local by_text, cell, item = integers(#part.words + 1), -first, 0
  for run = 0, part.run_count - 1 do
    local length = runs[2 * run + 1]
    cell = cell + runs[2 * run]
    for i = math.max(-cell, 0), math.min(length, count - cell) - 1 do
      local text = texts and texts[item + i] or 0
      if text == 0 then
        serials[cell + i] = serial_of_number(found, numbers[item + i])
        if found.room < 0 then return false end
      else
        if by_text[text] == 0 then by_text[text] = serial_of(found, part.words[text]) end
        serials[cell + i] = by_text[text]
      end
    end
    cell, item = cell + length, item + length
  end
  return true
end

--- The distinct values by serial, or nil if the numbers need more than `room`.
local function find_values(frames, serials, first, count, digits, room)
  local found = { values = {}, serials = {}, digits = digits, room = room }
  for f, frame in ipairs(frames) do
    for _, part in ipairs(frame.parts) do
      if not add_part(found, part, serials + (f - 1) * count, first, count) then return nil end
    end
  end
  return found.values
end

local function distinct(values, kind)
  local set = {}
  for _, value in ipairs(values) do
    if type(value) == kind then set[value] = true end
  end
  return tables.sorted_keys(set)
end

--- Each value as the page will have it.
local function tidied(values, digits, last_word)
  return tables.map(values, function(value)
    if type(value) == "number" then
      return value == 0 and 0 or digits and tonumber(("%.3g"):format(value)) or value
    end
    if last_word and value > last_word then return OTHER end
    return utf8.shorten(utf8.printable(value), WORD_BYTES)
  end)
end

---@param frames mw.Frame[]
---@param first integer the map's first cell, from 0
---@param count integer
---@param share number of the page's room for maps
---@return mw.Palette
return function(frames, first, count, share)
  local codes = integers(#frames * count)
  local palette = { codes = codes }
  local values
  for _, digits in ipairs { false, 3, 2, 1 } do
    values =
      find_values(frames, codes, first, count, digits, digits == 1 and huge or MOST_NUMBERS * share)
    palette.digits = digits or nil
    if values then break end
  end
  local words, most_words = distinct(values, "string"), floor(MOST_WORDS * share)
  palette.lacks_words = #words > most_words
  values = tidied(values, palette.digits, palette.lacks_words and words[most_words])
  palette.numbers, palette.words = distinct(values, "number"), distinct(values, "string")
  local code_of = {}
  for i, value in ipairs(palette.numbers) do
    code_of[value] = i - 1
  end
  for i, word in ipairs(palette.words) do
    code_of[word] = #palette.numbers + i - 1
  end
  local by_serial = integers(#values + 1)
  for serial, value in ipairs(values) do
    by_serial[serial] = code_of[value]
  end
  for i = 0, #frames * count - 1 do
    codes[i] = by_serial[codes[i]]
  end
  return palette
end
