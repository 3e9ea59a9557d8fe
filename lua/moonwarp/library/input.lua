--- Reads a model's input files, however an editor or a spreadsheet saved them.
local errors = require "moonwarp.util.errors"
local fields = require "moonwarp.util.fields"
local params = require "moonwarp.model.params"
local text = require "moonwarp.util.text"
local values = require "moonwarp.util.values"

local input = {}

--- A file's contents as UTF-8 with `\n` line ends. Raises if it cannot be read as text.
---@param path string
---@return string
function input.read_text(path)
  if type(path) ~= "string" then error("expected a file's path, not " .. errors.show(path), 2) end
  local content, problem = text.read(path)
  return content or error(problem, 0)
end

---@param columns table<string, "string"|"number"|mw.Param>
---@return { name: string, param: mw.Param }[] in order of name
local function describe(columns)
  if type(columns) ~= "table" or next(columns) == nil then
    error("mw.read_csv needs a table of columns, such as { birds = 'number' }", 0)
  end
  local list = {}
  for name, kind in pairs(columns) do
    local param = (kind == "string" or kind == "number") and { type = kind } or kind
    if type(name) ~= "string" or param == kind and getmetatable(kind) ~= params then
      error("mw.read_csv: each column's name needs 'string', 'number' or an mw.param", 0)
    end
    list[#list + 1] = { name = name, param = param }
  end
  table.sort(list, function(a, b) return a.name < b.name end)
  return list
end

local function heading_of(name) return (name:lower():gsub("[%s_-]+", "_")) end

--- Where the line has each column, and the names of the required ones that it lacks. A column that
--- it has twice is at `false`.
local function match_header(cells, columns)
  local places, missing = {}, {}
  for place, cell in ipairs(cells) do
    local heading = heading_of(cell)
    places[heading] = places[heading] == nil and place
  end
  local found = {}
  for i, column in ipairs(columns) do
    found[i] = places[heading_of(column.name)]
    if found[i] == nil and column.param.default == nil then missing[#missing + 1] = column.name end
  end
  return found, missing
end

--- Reads lines up to the first that names the columns. Those above it are titles.
local function find_header(path, lines, columns)
  local fewest
  for number, line in lines do
    local separator = fields.separator(line)
    if separator == " " and #columns == 1 then separator = "," end
    local cells = fields.split(line:gsub("^%s*#", ""), separator, math.huge) or {}
    local places, missing = match_header(cells, columns)
    if not missing[1] and next(places) then
      for i, column in ipairs(columns) do
        if places[i] == false then
          error(("%s:%d: two columns are headed '%s'"):format(path, number, column.name), 0)
        end
      end
      return { places = places, separator = separator, cells = cells }
    end
    if missing[1] and (not fewest or #missing < #fewest) then fewest = missing end
  end
  local names = table.concat(fewest or { columns[1].name }, "', '")
  error(("%s: no header line has the column '%s'"):format(path, names), 0)
end

--- A decimal comma is read unless it could also separate thousands. So could a point, in the
--- locales whose spreadsheets write semicolons.
local function to_number(cell, separator)
  local plain = cell:gsub("^\226\136\146", "-")
  local mark = plain:match "^[+-]?[1-9]%d?%d?([,.])%d%d%d$"
  if mark == "," or mark and separator == ";" then
    local doubt = "could have a decimal %s or a thousands separator; add a 0 or remove the mark"
    return nil, doubt:format(mark == "," and "comma" or "point")
  end
  plain = plain:gsub(",", ".", 1)
  local number = plain:find "^[%d.eE+-]+$" and tonumber(plain)
  if number and math.abs(number) < math.huge then return number end
  return nil, "is not a number"
end

local booleans = { ["true"] = true, yes = true, ["1"] = true }
booleans["false"], booleans.no, booleans["0"] = false, false, false

local function to_value(cell, param, separator)
  if cell == "" then return param.default, param.default == nil and "is empty" or nil end
  local value = cell
  if param.type == "number" then
    local number, problem = to_number(cell, separator)
    if not number then return nil, fields.excerpt(cell) .. " " .. problem end
    value = number
  elseif param.type == "boolean" and booleans[cell:lower()] ~= nil then
    value = booleans[cell:lower()]
  end
  for _, choice in ipairs(param.choices or {}) do
    if tostring(choice) == cell then value = choice end
  end
  return value, values.problem(param, value)
end

local function to_row(line, header, columns)
  local cells, unsplit = fields.split(line, header.separator, #header.cells)
  if not cells then return nil, unsplit end
  if #cells > #header.cells then
    return nil, ("there are %d values under %d headings"):format(#cells, #header.cells)
  end
  -- Headings that were lined up with several tabs leave such a gap.
  for place = 2, header.separator == "\t" and #cells or 0 do
    if cells[place] ~= "" and header.cells[place] == "" then
      return nil, fields.excerpt(cells[place]) .. " has no heading; put one tab between columns"
    end
  end
  local row = {}
  for i, column in ipairs(columns) do
    local value, problem = to_value(cells[header.places[i]] or "", column.param, header.separator)
    if problem then return nil, column.name .. " " .. problem end
    row[column.name] = value
  end
  return row
end

--- The rows of a CSV file with a header line, holding the columns asked for. Raises at the first
--- value that does not fit its column.
---@param path string
---@param columns table<string, "string"|"number"|mw.Param>
---@return table<string, any>[] rows
---@return integer[] lines each row's line in the file
function input.read_csv(path, columns)
  local wanted, lines = describe(columns), text.lines(input.read_text(path))
  local header = find_header(path, lines, wanted)
  local rows, numbers = {}, {}
  for number, line in lines do
    if not fields.is_blank(line) then
      local row, problem = to_row(line, header, wanted)
      if not row then error(("%s:%d: %s"):format(path, number, problem), 0) end
      rows[#rows + 1], numbers[#numbers + 1] = row, number
    end
  end
  return rows, numbers
end

return input
