--- The ways in which users' text and data enter a page.
local ffi = require "ffi"
local json = require "moonwarp.util.json"
local utf8 = require "moonwarp.util.utf8"

local markup = {}

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }
local ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
local NAME_BYTES = 240

--- Text for an element or a quoted attribute.
---@param text string
---@return string
function markup.escape(text) return (utf8.printable(text):gsub('[&<>"]', ENTITIES)) end

--- A user's name for something, cut if it is so long as to swell the page.
---@param name any
---@return string
function markup.name(name) return utf8.shorten(utf8.printable(tostring(name)), NAME_BYTES) end

--- JSON that no text in it can make end its script element.
---@param value any
---@return string
function markup.json(value) return (json.encode(value):gsub("<", "\\u003c")) end

--- Base 64, without padding.
---@param array ffi.cdata*
---@param size integer bytes
---@return string
function markup.base64(array, size)
  local band, lshift, rshift = bit.band, bit.lshift, bit.rshift
  local bytes, letters = ffi.new("uint8_t[?]", size + 3), ffi.cast("const uint8_t *", ALPHABET)
  local text = ffi.new("uint8_t[?]", math.ceil(size / 3) * 4)
  ffi.copy(bytes, array, size)
  for i = 0, math.ceil(size / 3) - 1 do
    local group = bit.bor(lshift(bytes[3 * i], 16), lshift(bytes[3 * i + 1], 8), bytes[3 * i + 2])
    text[4 * i], text[4 * i + 1] = letters[rshift(group, 18)], letters[band(rshift(group, 12), 63)]
    text[4 * i + 2], text[4 * i + 3] = letters[band(rshift(group, 6), 63)], letters[band(group, 63)]
  end
  return ffi.string(text, math.ceil(size * 4 / 3))
end

return markup
