-- The command that repeats one run of an experiment alone.

local number = require "moonwarp.util.number"
local numbering = require "moonwarp.experiment.numbering"
local options = require "moonwarp.simulation.options"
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
local function file_word(path) return quote(path:find "^%-" and "./" .. path or path) end

--- A value as the command line takes it, unless it would not come back the same, or would not
--- survive being shown on one line.
---@param description mw.Description
---@param value any
---@return string?
local function spell(description, value)
  local text = type(value) == "number" and number.format(value) or tostring(value)
  local showable = not text:find "%c" and require("moonwarp.util.utf8").repair(text) == text
  local parsed, again = pcall(values.parse, description, text)
  return showable and parsed and again == value and text or nil
end

--- `moonwarp run ...` without the seed, or nil if a setting has no form on the command line.
---@param model mw.Model
---@param word string? the model's file or bundled name
---@param setup mw.Setup
---@return string?
function command.of_setup(model, word, setup)
  if not word then return nil end
  local words = { "moonwarp run", file_word(word) }
  for _, name in ipairs(tables.sorted_keys(setup.params)) do
    local text = spell(model.params[name], setup.params[name])
    if not text or not name:find "^[^=-][^=]*$" then return nil end
    words[#words + 1] = quote(name .. "=" .. text)
  end
  for _, name in ipairs(tables.sorted_keys(setup.options)) do
    local option, value = options.by_name[name], setup.options[name]
    local items = name == "queue_option" and options.queue_options(value) or { value }
    for _, item in ipairs(name ~= "output" and items or {}) do
      local text = option.argument and spell(option, item)
      if not text then return nil end
      words[#words + 1] = options.flag(name) .. (text:find "^%-" and "=" or " ") .. quote(text)
    end
  end
  return table.concat(words, " ")
end

--- Falls back on the experiment's file and, without one, on a call in Lua.
---@param description mw.Study
---@param row mw.Row
---@return string
function command.of_row(description, row)
  local point = description.points[numbering.locate(description, row.run)]
  if point.command then return ("%s --seed %.0f"):format(point.command, row.seed) end
  if description.file then
    local quick = description.quick and " --quick" or ""
    return ("moonwarp sweep %s%s --rerun %d"):format(file_word(description.file), quick, row.run)
  end
  return ("mw.sweep(experiment, { %srerun = %d })"):format(
    description.quick and "quick = true, " or "",
    row.run
  )
end

return command
