--- Checks a value against its description, for parameters and run options alike.
local errors = require "moonwarp.util.errors"
local number = require "moonwarp.util.number"

---@class mw.Description
---@field type? string a Lua type; any if nil
---@field min? number
---@field max? number
---@field integer? boolean
---@field choices? any[]

local values = {}

local booleans = { ["true"] = true, ["false"] = false, yes = true, no = false }

local function in_range(description, value)
  local min, max = description.min or -math.huge, description.max or math.huge
  return value >= min and value <= max and (not description.integer or value % 1 == 0)
end

local function wanted(description)
  if description.type == "boolean" then return "true or false" end
  if description.type ~= "number" then return "a " .. description.type end
  local min, max = description.min, description.max
  local text = description.integer and "a whole number" or "a number"
  if min and max then
    return ("%s from %s to %s"):format(text, number.format(min), number.format(max))
  end
  if min then return text .. " of at least " .. number.format(min) end
  return max and text .. " of at most " .. number.format(max) or text
end

--- What is wrong with the value, as the end of a sentence about its name; nil if nothing is.
---@param description mw.Description
---@param value any
---@return string?
function values.problem(description, value)
  if description.choices then
    for _, choice in ipairs(description.choices) do
      if choice == value then return nil end
    end
    return "cannot be " .. errors.show(value) .. errors.suggest(value, description.choices)
  end
  local kind = description.type
  if not kind or type(value) == kind and (kind ~= "number" or in_range(description, value)) then
    return nil
  end
  return ("must be %s, not %s"):format(wanted(description), errors.show(value))
end

--- The value that a command-line word stands for. A word that fits no value stays a string, for
--- `problem` to report.
---@param description mw.Description
---@param word string
---@return any
function values.parse(description, word)
  local kind = description.type
  if kind == "string" then return word end
  if kind == "table" then
    local list = {}
    for item in word:gmatch "[^,%s]+" do
      list[#list + 1] = values.parse({}, item)
    end
    return list
  end
  for _, choice in ipairs(description.choices or {}) do
    if choice == word then return word end
  end
  if kind ~= "number" and booleans[word] ~= nil then return booleans[word] end
  return kind ~= "boolean" and tonumber(word) or word
end

return values
