--- Turns the frames of one map into a list of distinct values, and each cell's place in it. The
--- list is sorted, so it does not depend on which worker had which LP.
local ffi = require "ffi"
local number = require "moonwarp.util.number"
local tables = require "moonwarp.util.tables"
local utf8 = require "moonwarp.util.utf8"

---@class mw.Palette
---@field numbers number[] the finite ones, rising
---@field words string[] in order; the empty one stands for nothing
---@field codes ffi.cdata* uint16, by frame and then cell: an index from 0 of numbers and then words
---@field digits? integer to which the numbers were rounded, since there were too many
---@field lacks_words? boolean some became OTHER

local MOST_NUMBERS, MOST_WORDS, WORD_BYTES, OTHER = 6000, 200, 160, "(other)"

local floor, log10, abs, huge = math.floor, math.log10, math.abs, math.huge

local POWERS = ffi.new "double[640]"
for i = 0, 639 do
  POWERS[i] = tonumber("1e" .. i - 320)
end

--- The value of each cell: a number, or else an index in the list of words that is also returned.
local function gather(frames, first, count)
  local size = #frames * count
  local numbers, texts = ffi.new("double[?]", size), ffi.new("uint32_t[?]", size)
  local words, index_of = {}, {}
  local function index(word)
    if not index_of[word] then
      words[#words + 1], index_of[word] = word, #words + 1
    end
    return index_of[word]
  end
  for f, frame in ipairs(frames) do
    for _, part in ipairs(frame.parts) do
      local cells, codes = ffi.cast("uint32_t *", part.cells), ffi.cast("uint32_t *", part.texts)
      local values, before, known = ffi.cast("double *", part.numbers), (f - 1) * count - first, {}
      for i = 0, #part.cells / 4 - 1 do
        local cell, code = cells[i], codes[i]
        if cell >= first and cell < first + count then
          if code ~= 0 then
            known[code] = known[code] or index(part.words[code])
            texts[before + cell] = known[code]
          elseif abs(values[i]) < huge then
            numbers[before + cell] = values[i]
          else
            texts[before + cell] = index(number.format(values[i]))
          end
        end
      end
    end
  end
  return numbers, texts, words, size
end

--- Numbers each distinct value as it is first met, into `codes`. Nil if there are over `most`.
local function find_distinct(numbers, texts, size, codes, digits, most)
  local list, code_of = {}, {}
  for i = 0, size - 1 do
    if texts[i] == 0 then
      local value = numbers[i]
      if digits and value ~= 0 then
        local unit = POWERS[math.max(floor(log10(abs(value))) - digits + 321, 0)]
        value = floor(value / unit + 0.5) * unit
      end
      local code = code_of[value]
      if not code then
        if #list == most then return nil end
        code = #list + 1
        list[code], code_of[value] = value, code
      end
      codes[i] = code
    end
  end
  return list
end

--- The distinct items in order, and the place there, from `first`, of each item of the list.
local function sorted(list, first)
  local set = {}
  for _, item in ipairs(list) do
    set[item] = true
  end
  local distinct = tables.sorted_keys(set)
  for i, item in ipairs(distinct) do
    set[item] = first + i - 1
  end
  return distinct, tables.map(list, function(item) return set[item] end)
end

---@param frames mw.Frame[]
---@param first integer the map's first cell, from 0
---@param count integer
---@param share number of the page's room for maps
---@return mw.Palette
return function(frames, first, count, share)
  local numbers, texts, words, size = gather(frames, first, count)
  local palette, list = { codes = ffi.new("uint16_t[?]", size) }, nil
  local codes = palette.codes
  for _, digits in ipairs { false, 3, 2, 1 } do
    local most = digits == 1 and huge or floor(MOST_NUMBERS * share)
    list = find_distinct(numbers, texts, size, codes, digits, most)
    palette.digits = digits or nil
    if list then break end
  end
  if palette.digits then
    list = tables.map(list, function(x) return tonumber(("%.3g"):format(x)) or x end)
  end
  local most_words = floor(MOST_WORDS * share)
  if #words > most_words then
    local _, places = sorted(words, 0)
    words = tables.map(words, function(word, i) return places[i] < most_words and word or OTHER end)
    palette.lacks_words = true
  end
  words = tables.map(
    words,
    function(word) return utf8.shorten(utf8.printable(word), WORD_BYTES) end
  )
  local number_places, word_places
  palette.numbers, number_places = sorted(list, 0)
  palette.words, word_places = sorted(words, #palette.numbers)
  for i = 0, size - 1 do
    codes[i] = texts[i] == 0 and number_places[codes[i]] or word_places[texts[i]]
  end
  return palette
end
