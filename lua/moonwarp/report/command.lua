--- Spells the command that makes a run.
local number = require "moonwarp.util.number"
local queue_options = require "moonwarp.model.queue_options"
local schema = require "moonwarp.model.option_schema"
local tables = require "moonwarp.util.tables"
local values = require "moonwarp.util.values"

local command = {}

---@param word string
---@return string
local function quote(word)
  return word:find "^[%w_.,:=+/-]+$" and word or "'" .. word:gsub("'", "'\\''") .. "'"
end

---@param path string
---@return string
function command.file_word(path) return quote(path:find "^%-" and "./" .. path or path) end

--- A value as the command line takes it, unless it would not come back the same, or would not
--- survive being shown on one line.
---@param description mw.Option|mw.Param
---@param value any
---@return string?
local function spell(description, value)
  local text = type(value) == "number" and number.format(value) or tostring(value)
  if description.name == "percentiles" then
    return value[1] and table.concat(tables.map(value, number.format), ",")
  end
  local showable = not text:find "%c" and require("moonwarp.util.utf8").repair(text) == text
  local parsed, again = pcall(values.parse, description, text)
  return showable and parsed and again == value and text or nil
end

--- `moonwarp run ...` without `--output`, or nil if a setting has no form on the command line.
---@param model mw.Model
---@param word string? the model's file or bundled name
---@param setup { params: table<string, any>, options: mw.Options }
---@return string?
function command.of_setup(model, word, setup)
  if not word then return nil end
  local words = { "moonwarp run", command.file_word(word) }
  for _, name in ipairs(tables.sorted_keys(setup.params)) do
    local text = spell(model.params[name], setup.params[name])
    if not text or not name:find "^[^=-][^=]*$" then return nil end
    words[#words + 1] = quote(name .. "=" .. text)
  end
  for _, name in ipairs(tables.sorted_keys(setup.options)) do
    local option, value = schema.by_name[name], setup.options[name]
    local items = name == "queue_option" and queue_options(value) or { value }
    for _, item in ipairs(name ~= "output" and items or {}) do
      local text = option.argument and spell(option, item)
      if not text then return nil end
      words[#words + 1] = "--"
        .. name:gsub("_", "-")
        .. (text:find "^%-" and "=" or " ")
        .. quote(text)
    end
  end
  return table.concat(words, " ")
end

return command
